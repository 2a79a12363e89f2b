//! Tests of plans against plain loops and closed forms.

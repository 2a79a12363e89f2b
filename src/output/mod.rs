//! Writers of a scene.

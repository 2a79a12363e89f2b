//! A whole spec, with one small table to read.
#![no_main]

use isopleth_fuzz::{check, prepare};

const ROWS: &[u8] = b"x,y,value,name,day
0,0,1,a,2020-01-31
10,5,-2.5,b,2020-02-29
-170,80,0,a,2021-07-01
30,-45,,,
30,-45,700,c,2020-01-01
";

libfuzzer_sys::fuzz_target!(init: prepare(), |bytes: &[u8]| {
    check(&String::from_utf8_lossy(bytes), ROWS);
});

//! The figures that Ionascu, Luca and Merino print in "On the average value of the minimal Hamming
//! multiple". They are the claims under test, misprints included.

/// The last level that the paper computes.
pub const LAST_LEVEL: u32 = 18;

pub const TABLE_1: [u32; 32] = [
    1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 2, 2, 2, 3, 4, 1, 2, 2, 2, 2, 3, 2, 3, 2, 2, 2, 2, 3, 2, 4, 5, 1,
];
pub const TABLE_1_MEAN: &str = "35/16";

pub const C_AV: [&str; LAST_LEVEL as usize] = [
    "1",
    "3/2",
    "2",
    "9/4",
    "39/16",
    "21/8",
    "45/16",
    "183/64",
    "47/16",
    "761/256",
    "3079/1024",
    "3111/1024",
    "6253/2048",
    "25213/8192",
    "25327/8192",
    "101849/32768",
    "12781/4096",
    "410497/131072",
];
pub const LAST_C_AV: &str = "3.13184";
pub const LAST_M_AV: &str = "3.11846";

pub const WITNESSES_OF_2023: [[u32; 3]; 2] = [[280, 5, 0], [277, 8, 0]];

/// The second witness over 2023: its first digits, how many follow, and its last digits.
pub const QUOTIENT: (&str, usize, &str) = ("120036", 71, "2023");

pub const START_OF_P_2: &[u64] = &[2, 5];
pub const START_OF_P_3: &[u64] = &[7, 23, 47, 71];

/// Each Wieferich prime, with the exponents of a multiple of its square.
pub const WIEFERICH: [(u64, &[u32]); 2] = [(1093, &[546, 0]), (3511, &[1170, 585, 0])];

/// M(1) to M(1000).
pub fn values() -> Vec<u32> {
    let rows = include_str!("values.txt")
        .lines()
        .filter(|line| !line.starts_with('#'));
    let cells = rows.flat_map(str::split_whitespace);
    cells
        .map(|cell| cell.parse().expect("the file holds numbers"))
        .collect()
}

//! Files as numpy, scipy, pandas, Octave and LibreOffice wrote them (see `tests/tables/make.py`), and damaged ones.

use std::io::Write;

use crate::solve_tables::{ALPHABETS, MARKOV, Solved, stored, with, with_file};

const ORDER_TWO: &str = "use trapdoor\ngraph markov(2)\ndp feedback";
const TEST: &str = "test = [[0.75, 0.25], [0.375, 0.625], [0.5625, 0.4375], [0.125, 0.875]]";

/// A model that lacks this table, and the table that the files have.
fn case(table: &str) -> (String, &'static str) {
    match table {
        "test" => (ORDER_TWO.into(), TEST),
        "h" => (format!("{MARKOV}dp feedback"), "h = [0, 0.5, -1.25, 3]"),
        "channel" => (
            format!("{ALPHABETS}next_state(x, _, _) = x"),
            "channel = [[0.5, 0.25, 0.25], [0.75, 0, 0.25], [0, 0.125, 0.875], [0.375, 0.5, 0.125]]",
        ),
        _ => (
            format!("{ALPHABETS}channel(_ | _, _) = 1/3"),
            "next_state = [[0, 0], [1, 0], [1, 1], [0, 1], [0, 1], [1, 0]]",
        ),
    }
}

fn read(table: &str, file: &str) -> Solved {
    with_file(&case(table).0, table, &stored(file))
}

#[test]
fn every_program_gives_the_same_table() {
    let mut files = 0;
    for entry in std::fs::read_dir(stored("")).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        if let Some((table @ ("test" | "h" | "channel" | "next_state"), _)) = file.split_once('.') {
            read(table, &file).has(case(table).1).says("no entry moved\n");
            files += 1;
        }
        // Without the graph, a single column could be of any order.
        if file.starts_with("test.") && !file.contains("long") {
            with_file("use trapdoor\ndp feedback", "test", &stored(&file)).has("graph markov(2)").has(TEST);
        }
    }
    assert!(files >= 30, "{files}");
    for file in ["thirds.single.npy", "thirds.savetxt.txt"] {
        with_file(MARKOV, "test", &stored(file)).has("test = [[2/3, 1/3], [1/3, 2/3]]").says("2 rows made exact");
    }
}

#[test]
fn a_variable_is_picked_from_a_workspace() {
    for file in ["workspace.v6.mat", "workspace.v7.mat"] {
        let variable = |table, name| read(table, &format!("{file}:{name}"));
        for (table, names) in [
            ("test", &["P", "F", "S", "run.best.P"][..]),
            ("channel", &["W"]),
            ("h", &["V"]),
            ("next_state", &["L", "I", "M"]),
        ] {
            names.iter().for_each(|name| _ = variable(table, *name).has(case(table).1));
        }
        variable("next_state", "M").says("entries count the states from 1");
        for (name, why) in [
            ("C", "`C` is complex"),
            ("K", "`K` is a cell array"),
            ("s", "`s` is text"),
            ("run", "is a struct, with the fields `note`, `best`"),
            ("run.worst", "the fields are `note`, `best`"),
            ("P.x", "not a single struct"),
            ("Q", "no variable `Q`"),
            ("W", "expected the shape 2 x 2 x 2 or 4 x 2, for the axes (y1, y2, y), and found 2 x 2 x 3"),
        ] {
            variable("test", name).is_refused(why);
        }
        read("test", file).is_refused("several variables").says("`P` (4 x 2)").says("FILE.mat:VARIABLE");
        with_file(MARKOV, "source", &stored(&format!("{file}:V"))).is_refused("and found 1 x 4");
    }
    read("test", "test.npy:P").is_refused("only a `.mat` file");
}

#[test]
fn other_files_are_refused_with_what_to_do() {
    for (file, why) in [
        ("bad.pickled.npy", "pickled objects"),
        ("bad.complex.npy", "complex numbers"),
        ("bad.records.npy", "records"),
        ("bad.transposed.npy", "likely transposed"),
        ("bad.npz", "`numpy.save`"),
        ("bad.version4.mat", "version 4"),
        ("bad.octave_text.mat", "'-v7'"),
        ("", "cannot read the file"),
    ] {
        read("test", file).is_refused(why);
    }
    let hdf5 = [format!("{:124}", "MATLAB 7.3 MAT-file, HDF5 schema 1.00 .").as_bytes(), b"\0\x02IM"].concat();
    with(MARKOV, "test", hdf5).is_refused("version 7.3").says("'-v7'");
    with(MARKOV, "test", b"\x80\x04\x95").is_refused("a pickle");
    with(MARKOV, "test", "").is_refused("holds no table");
}

fn npy(shape: &str, values: &[f64]) -> Vec<u8> {
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': {shape}, }}\n");
    let data = values.iter().flat_map(|value| value.to_le_bytes());
    [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), &data.collect::<Vec<_>>()]
        .concat()
}

/// The start of a big-endian variable `P` of doubles, with the sizes that its two tags claim.
fn variable(shape: [u32; 2], whole: u32, data: u32) -> Vec<u8> {
    let words = [14, whole, 6, 8, 6, 0, 5, 8, shape[0], shape[1], 0x1_0001, u32::from(b'P') << 24, 9, data];
    words.into_iter().flat_map(u32::to_be_bytes).collect()
}

fn mat(variables: &[u8]) -> Vec<u8> {
    [format!("{:124}", "MATLAB 5.0 MAT-file").as_bytes(), b"\x01\0MI", variables].concat()
}

fn compressed(variable: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(variable).unwrap();
    let bytes = encoder.finish().unwrap();
    [&15u32.to_be_bytes()[..], &(bytes.len() as u32).to_be_bytes(), &bytes].concat()
}

/// Of a 2 x 2 array, by columns.
fn square(values: [f64; 4]) -> Vec<u8> {
    [variable([2, 2], 80, 32), values.into_iter().flat_map(f64::to_be_bytes).collect()].concat()
}

#[test]
fn a_bad_entry_has_its_place_as_its_program_counts() {
    let test = |bytes: Vec<u8>| with(MARKOV, "test", bytes);
    test(npy("(2, 2)", &[0.5, 0.5, f64::NAN, 0.5])).is_refused("the entry `test(0 | 1)`, at [1, 0], is NaN");
    test(npy("(2, 2)", &[1.0, -1e-17, 0.5, 0.5])).is_refused("at [0, 1], is -1e-17, which is negative");
    test(npy("(2, 2)", &[0.5, 0.5, 0.5, 0.6])).is_refused("the row `test(. | 1)`, at [1, :], sums to 1.1");
    test(npy("(2, 2)", &[0.9, 0.3, 0.1, 0.7])).is_refused("its columns sum to 1, so it is likely transposed");
    test(npy("(2, 2)", &[0.25; 4])).is_refused("the whole table sums to 1");
    test(mat(&square([0.5, 0.25, 0.5, 0.75]))).has("test = [[0.5, 0.5], [0.25, 0.75]]");
    test(mat(&square([0.5, f64::INFINITY, 0.5, 0.5]))).is_refused("at P(2, 1), is infinite");
    test(mat(&square([0.5, 0.5, 0.5, 0.25]))).is_refused("at P(2, :), sums to 0.75");
    let outcome_first = [0.9, 0.8, 0.7, 0.6, 0.1, 0.2, 0.3, 0.4];
    with(ORDER_TWO, "test", npy("(2, 2, 2)", &outcome_first)).is_refused("along axis 1 of 3");
    with(&case("h").0, "h", npy("(4,)", &[0.0, 1e300, 0.0, 0.0])).is_refused("past the limit of 1e29");
}

#[test]
fn labels_that_may_count_from_one_get_a_warning() {
    let model = "inputs {0}\noutputs {0, 1}\nstates {0, 1}\nchannel(_ | _, _) = 1/2\ngraph markov(0)\ndp feedback";
    with(model, "next_state", mat(&square([1.0; 4])))
        .has("next_state = [[1, 1], [1, 1]]")
        .says("may count the states from 1");
    assert!(!with(model, "next_state", mat(&square([1.0, 0.0, 1.0, 1.0]))).says(": pass").story.contains("may count"));
}

#[test]
fn a_header_that_lies_is_refused() {
    let test = |bytes: Vec<u8>| with(MARKOV, "test", bytes);
    test(npy("(2000, 2000)", &[0.5; 4])).is_refused("promises 32000000 bytes of data, and the file holds 32");
    test(npy("(2,)", &[0.5; 4])).is_refused("one array in each file");
    for shape in
        ["(100000, 100000)", "(4294967296, 4294967296, 2)", "(0, 9999999999, 9999999999)", "(99999999999999999999999,)"]
    {
        test(npy(shape, &[])).is_refused("past the limit of 16777216 entries");
    }
    for shape in ["(-2, 2)", "(2*2,)", &"(".repeat(5000), &format!("(4,), 'x': {}", "{".repeat(60))] {
        test(npy(shape, &[0.5; 4])).is_refused("damaged");
    }
    test(b"\x93NUMPY\x02\0\xff\xff\xff\xff{".to_vec()).is_refused("damaged");

    test(mat(&variable([2, 2], 1 << 31, 32))).is_refused("promises 2147483648 bytes");
    test(mat(&variable([2000, 2000], 48, 32_000_000))).is_refused("promises 32000000 bytes");
    test(mat(&compressed(&variable([2000, 2000], 32_000_048, 32_000_000)))).is_refused("promises 32000048 bytes");
    test(mat(&[variable([3, 3], 80, 32), vec![0; 32]].concat())).is_refused("promises 9 entries, and it has 4");
    test(mat(&variable([1 << 30, 1 << 30], 48, 0))).is_refused("past the limit of 16777216 entries");
    // It is what it says, but is not inflated: its end is damaged, and that goes unseen.
    let mut bomb =
        mat(&compressed(&[variable([1 << 13, 1 << 12], 48 + (1 << 20), 1 << 20), vec![0; 1 << 20]].concat()));
    *bomb.last_mut().unwrap() ^= 1;
    test(bomb).is_refused("past the limit of 16777216 entries");
    let mut flipped = mat(&compressed(&square([0.5; 4])));
    *flipped.last_mut().unwrap() ^= 1;
    test(flipped).is_refused("damaged");
    test(mat(&square([0.5; 4]).repeat(10_001))).is_refused("past the limit of 10000 variables");
}

#[test]
fn no_damage_makes_a_reader_panic() {
    let (mut random, folder) = (fastrand::Rng::with_seed(191_102_113), tempfile::tempdir().unwrap());
    let files = [
        "test.npy",
        "workspace.v6.mat",
        "workspace.v7.mat",
        "test.calc_commas.csv",
        "test.pandas_long.csv",
        "test.pandas_printed.txt",
    ];
    let mut refused = 0;
    for file in files.repeat(50) {
        let mut bytes = std::fs::read(stored(file)).unwrap();
        for _ in 0..random.usize(1..5) {
            let at = random.usize(..bytes.len());
            bytes[at] = *random.choice(&[0, 1, 5, 0x7f, 0xff, b'\n', b',', b'"', b' ', b'9', b'x']).unwrap();
        }
        bytes.truncate(random.usize(..4 * bytes.len()));
        std::fs::write(folder.path().join(file), bytes).unwrap();
        let variable = if file.ends_with("mat") { *random.choice(&[":P", ":S", ":run.best.P"]).unwrap() } else { "" };
        // Whatever is read meets a fault of the model, so that nothing is searched for.
        let solved =
            with_file(&format!("{ORDER_TWO}\nrho = unknown"), "test", &folder.path().join(format!("{file}{variable}")));
        refused += usize::from(solved.is_refused("").story.contains("in the table `test`"));
    }
    assert!((100..280).contains(&refused), "{refused}");
}

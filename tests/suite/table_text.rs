//! Tables in text, as people save and type them.

use crate::solve_tables::{MARKOV, with};

const TEST: &str = "test = [[0.75, 0.25], [0.4, 0.6]]";

#[test]
fn what_stands_around_a_table_is_left_out() {
    for text in [
        "\u{feff}0,75;0,25\r\n\r\n0,4;0,6\r\n;\r\n",
        "sep=;\n0,75;0,25\n0,4;0,6",
        "0,75\t0,25\r0,4\t0,6\r",
        "0,75 0,25\n0,4 0,6",
        "Table 1\n0.75 0.25\n0.4 0.6",
        "2026\n0.75,0.25\n0.4,0.6",
        "\"A title, with\ntwo lines\",,\neps,0.5,\n,,\nq,y0,y1\n0,0.75,0.25\n1,0.4,0.6\n\nSource: run 7,,\n",
        "% MATLAB's \"comment\n 0.75 ,\t0.25,\n 0.4 , 0.6,\n",
        "\"V1\" \"V2\"\n\"1\" 0.75 0.25\n\"2\" 0.4 0.6\n",
        "q,0,1,Total\n0,75%,25%,100%\n1,40%,60%,100%\nTotal,115%,85%,200%\n",
        "node,zero,one,note\nfirst,3/4,1/4,best so far\nsecond,2/5,3/5,\n",
        ",0.0,1.0\n0.0,0.75,0.25\n1.0,0.4,0.6",
        ",0,1\n10,0.75,0.25\n20,0.4,0.6",
        "q,P(1|q),P(0|q)\n1,0.6,0.4\n0,0.25,0.75",
        "| q | 0 | 1 |\n| --- | --- | --- |\n| 0 | 0.75 | 0.25 |\n| 1 | 0.4 | 0.6 |",
        "0.75\n0.25\n0.4\n0.6",
    ] {
        with(MARKOV, "test", text).has(TEST);
    }
    // The first column only looks like an index.
    let channel = "inputs {0, 1}\noutputs {a, b, c}\ngraph markov(0)\ndp feedback";
    with(channel, "channel", "left,middle,right\n0,0.5,0.5\n1,0,0").has("channel = [[0, 0.5, 0.5], [1, 0, 0]]");
    with(MARKOV, "test", "Title\n\n,0,1\n0,0.75,0.25\n1,0.4,0.6").says("lines 4 to 5, columns 2 to 3");
}

#[test]
fn a_fault_has_its_line_and_column() {
    for (text, why, place) in [
        (",0,1\n0,0.75,0.25\n1,,0.6", "`test(0 | 1)` is empty", [3, 3]),
        (",0,1\n0,0.75,\n1,0.4,0.6", "`test(1 | 0)` is empty", [2, 8]),
        ("0.75,0.25\n#DIV/0!,0.6", "stands for NaN", [2, 1]),
        ("0.75,0.25\n0.4,O.6", "`O.6`, which is not a number", [2, 5]),
        ("0.75,1-Apr\n0.4,0.6", "`1-Apr`, which is not a number", [1, 6]),
        ("a;b\n0,75;0,25\n1,4;-0,4", "is -0.4, which is negative", [3, 5]),
        ("0.75,0.25\n\n0.4,0.5", "`test(. | 1)` sums to 0.9", [3, 1]),
        ("75,25\n40,60", "percentages", [1, 1]),
        ("0.75,0.4\n0.25,0.6", "likely transposed", [1, 1]),
        ("0,75;0.25\n0,4;0,6", "one decimal mark", [1, 1]),
        ("0.75,0.25\n0.4,0.5,0.1", "this row has 3 cells, and others have 2", [2, 1]),
        ("0.5,0.5\n0.5,0.5\n0.5,0.5", "expected the shape 2 x 2, for the axes (y1, y), and found 3 x 2", [1, 1]),
        // The header is no row, although it would fill the table.
        ("0,1\n1.0,0.0", "and found 1 x 2", [2, 1]),
    ] {
        assert_eq!(with(MARKOV, "test", text).is_refused(why).place(), place, "{text}");
    }
}

#[test]
fn a_column_of_values_may_have_a_header_an_index_and_commas() {
    let h = |text: &str| with(&format!("{MARKOV}dp feedback"), "h", text);
    for text in [
        "h\n0\n0,5\n-1,25\n3",
        "0\n0\n0.5\n-1.25\n3",
        "0 0.5 -1.25 3",
        "0;0,5\n-1,25;3",
        "q,s,h\n1,1,3\n0,0,0\n0,1,0.5\n1,0,-1.25",
    ] {
        h(text).has("h = [0, 0.5, -1.25, 3]");
    }
    h("state,h\n0,0.5\n1,0.25").is_refused("and found 2 x 1");
    h("state,h\n0,\n1,\n2,\n3,").is_refused("`h(0, 0)` is empty");
    h("state,h\n0,about 1\n1,0.5\n2,0.5\n3,0.5").is_refused("`h(0, 0)` is `about 1`");
    h("0\n0.0\n0.5\n-1.25").is_refused("and found 3 x 1");
    h("0\n0.0\n\"\"\n0.5\n-1.25").is_refused("`h(0, 1)` is empty");
    h("0.5\n0.25\nabc\n1.5").is_refused("`h(1, 0)` is `abc`");
    h("0,\"1,250\"\n2,3").is_refused("decimals or thousands");
}

#[test]
fn no_guess_is_made_between_two_readings() {
    with("use trapdoor", "test", "0,1\n0.5,0.5").is_refused("write `graph markov(1)` or `graph markov(0)`");
    with("use trapdoor\ngraph markov(0)\ndp feedback", "h", "0,5\n1,25").is_refused("two ways");
    with("use trapdoor", "test", "Run 1\n0.5,0.5\nRun two\na,b\n0.6,0.4").is_refused("one table in each file");
    let reversed = "inputs {0}\noutputs {1, 0}\nchannel(_ | _) = 1/2\ngraph markov(0)\ndp feedback";
    with(reversed, "test", "0,1\n0.25,0.75").is_refused("a count, or labels in another order");
    with(reversed, "test", "1,0\n0.25,0.75").has("test = [[0.25, 0.75]]");
}

#[test]
fn entries_may_be_labels_or_positions() {
    let model = |nodes| format!("use trapdoor\nnodes {nodes}\ndp feedback");
    let named = model("{up, down, ?}");
    for text in ["up,down\nup,?\nup,down", ",0,1\n?,up,down\nup,up,down\ndown,up,?", "0,1\n0,2\n0,1", "1 2\n1 3\n1 2"] {
        with(&named, "next_node", text).has("next_node = [[up, down], [up, ?], [up, down]]");
    }
    with(&model("{0, 1} * {a}"), "next_node", "\"(1,a)\",\"(0, a)\"\n\"(0,a)\",\"(1,a)\"")
        .has("next_node = [[(1, a), (0, a)], [(0, a), (1, a)]]");
    with(&model("{2, 1}"), "next_node", "1,2\n2,1").has("next_node = [[1, 2], [2, 1]]");
    with(&named, "next_node", "1,2\n1,2\n2,1").is_refused("from 0 or from 1");
    with(&named, "next_node", "up,down\nup,dwn\nup,down")
        .is_refused("`dwn`, which is not one of the nodes {up, down, ?}");
    with(&model("{0, 1}"), "next_node", "0,1\n0,2").is_refused("`next_node(1, 1)` is 2, which is not one");
    with(&model("{0, 1}"), "next_node", "0,1\n0.5,1").is_refused("is 0.5, which is not one");
    // An index would make up the third column.
    for text in [",0,1\n0,0,1\n1,0,1", "q,y0,y1\n0,0,1\n1,0,1"] {
        with("use ising(3)\nnodes {0, 1}\ndp feedback", "next_node", text).is_refused("and found 2 x 2");
    }
    let dicode = "use dicode_erasure(1/2)\ngraph markov(0)\ndp feedback";
    with(dicode, "test", ",?,-1,0,1\n0,0.5,0.1,0.25,0.15").has("test = [[0.1, 0.25, 0.15, 0.5]]");
}

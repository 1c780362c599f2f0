use super::*;
use crate::text::decode;

/// Column 0 stands for no `--column`.
fn read(text: &str, column: usize) -> Result<Vec<u64>, String> {
    let list = parse(text, NonZeroUsize::new(column)).map_err(|error| error.to_string())?;
    Ok(list
        .numbers
        .iter()
        .map(|n| n.word().unwrap().get())
        .collect())
}

#[track_caller]
fn assert_refused(text: &str, column: usize, message: &str) {
    let outcome = read(text, column);
    let is_right = outcome.as_ref().is_err_and(|error| error.contains(message));
    assert!(is_right, "{text:?} gave {outcome:?}");
}

#[test]
fn every_way_of_saving_reads_the_same() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    };
    for saved in [
        b"7\n2023\n2^5-1".to_vec(),
        b"\xef\xbb\xbf7\r\n2023\r\n31\r\n\x1a".to_vec(),
        b"7\n\xef\xbb\xbf2023\n31".to_vec(),
        b"7\r2023\r31\r".to_vec(),
        b"# list 1\n\n 7 # caf\xe9\n\t2023\n\n31\n".to_vec(),
        b"\"n\",\n\"7\",\n2023,\n,\n31;;\n".to_vec(),
        b"7,\n2023,\n31".to_vec(),
        b"(2^3-1)\n2023\n(2^5-1)".to_vec(),
        b"(n)\n7\n2023\n31".to_vec(),
        b"n,note\n7,\n2023,\n31,".to_vec(),
        utf16("\u{feff}n\r\n7\r\n2023\r\n31\r\n", u16::to_le_bytes),
        utf16("\u{feff}7\n2023\n31", u16::to_be_bytes),
        utf16("7\n2023\n31", u16::to_le_bytes),
        utf16("7\n2023\n31", u16::to_be_bytes),
    ] {
        assert_eq!(read(&decode(&saved), 0), Ok(vec![7, 2023, 31]), "{saved:?}");
    }
}

#[test]
fn only_a_first_line_of_words_is_a_header() {
    for text in ["A179113\n7\n31", "p,2^p-1\n7,\n31,", "\"n1\"\n7\n31"] {
        let list = parse(text, None).unwrap();
        assert_eq!((list.numbers.len(), list.notes.len()), (2, 1), "{text}");
    }
    assert_eq!(read("mpz(7)\nmpz(31)", 0), Ok(vec![7, 31]));
    let notes = parse("# c\nnumber\n7", None).unwrap().notes;
    assert_eq!(notes, ["skipped the header \"number\" on line 2"]);
    for (text, message) in [
        ("1n\n7", "line 1: \"1n\" is not a number"),
        ("n\nm\n7", "line 2: \"m\" is not a number"),
        ("seven\n", "line 1: \"seven\" is not a number"),
        ("7\r\n\r\n1,000", "line 3: \"1,000\" is ambiguous"),
        ("7\n1.2E+15", "line 2: \"1.2E+15\" is ambiguous"),
        ("7\n1E+15", "line 2: \"1E+15\" is ambiguous"),
        ("7\n\x1b[2J", "line 2: \"\\u{1b}[2J\" is not a number"),
        ("7\n#N/A", "line 2: \"#N/A\" is not a number"),
        ("#N/A\n7", "line 1: \"#N/A\" is not a number"),
        ("7\n0", "line 2: \"0\" is zero"),
        ("\n# nothing\n", "no numbers"),
        ("[]", "no numbers"),
    ] {
        assert_refused(&decode(text.as_bytes()), 0, message);
    }
}

#[test]
fn a_primorial_is_no_comment() {
    for comment in [
        "13 # note",
        "13#note",
        "13# note",
        "13 #",
        "13 # 2^3+5",
        "13#6th",
        "13# 6th prime",
        "13## note",
        "13#-- note",
        "13#(note)",
        "\"13\"#note",
        "13\t# \"note",
    ] {
        assert_eq!(
            read(&format!("{comment}\n7"), 0),
            Ok(vec![13, 7]),
            "{comment}"
        );
    }
    for primorial in [
        "13#",
        "13#+1",
        "13#-1",
        "13# + 1",
        "13# − 1",
        "2*13#+1",
        "13#/2-2",
        "13#^2",
        "(13)#",
        "13#+1 # note",
        "13#+1 is composite",
        "13# = 30030",
        "\"13#+1\"",
        "13#,",
        "13#+k",
    ] {
        assert_refused(&format!("7\n{primorial}"), 0, "line 2: ");
        assert_refused(primorial, 0, "primorial");
    }
    assert_refused("[7, 13#]", 0, "primorial");
    assert_refused("7, 13#, 5", 0, "primorial");
    assert_refused("13# 30030", 1, "primorial");
    assert_refused("13#,prime", 1, "primorial");
}

#[test]
fn a_sequence_is_read_as_programs_print_it() {
    for text in [
        "7, 23, 47, 127, 257",
        "7,23,47,127,257",
        "7, 23, 47, 127, 257,",
        "7, 23, 47,\n127, 257\n",
        "7, 23, 47,\n  127, 257,\n",
        "7,23,47,\n127,257",
        "7,\n23, 47, 127, # note\n257",
        "Some primes:\n7, 23, 47, 2^7 - 1, 2^8+1",
        "(2^3-1), 23, 47, 127, (2^8+1)",
        "[7, 23, 47, 127, 257]",
        "[7,23,47,127,257]",
        "[7,\n 23,\n 47,\n 127,\n 257]",
        "[\n  7,\n  23,\n  47,\n  127,\n  257,\n]\n",
        "[ 7, 23, 47\n, 127, 257 ];",
        "%12 = [7, 23, 47, 127, 257]~",
        "List([7, 23, 47, 127, 257])",
        "array([  7,  23,  47,\n       127, 257])",
        "[  7  23  47\n 127 257]",
        "array([  7,  23,  47, 127, 257], dtype=uint64)",
        "array([  7,  23,  47, 127, 257],\n      dtype=object)",
        "[np.int64(7), np.uint8(23), mpz(47), Integer(127), mpz(257)]",
        "7 23 47 127 257",
        "# primes\n7\t23  47 2^7-1 257\n",
        "{7, 23, 47, 127, 257}",
        "(7, 23, 47, 127, 257)",
        "['7', '23', '47', \"127\", '257']",
    ] {
        assert_eq!(read(text, 0), Ok(vec![7, 23, 47, 127, 257]), "{text}");
    }
    assert_eq!(read("127, 257", 0), Ok(vec![127, 257]));
    assert_eq!(read("[127,257]", 0), Ok(vec![127, 257]));
    assert_eq!(read("[7]", 0), Ok(vec![7]));
}

#[test]
fn what_could_be_one_number_is_no_sequence() {
    for text in [
        "1,000",
        "127,257",
        "1,234,567",
        "12,34,567",
        "7,5",
        "1 234",
        "1 234 567",
        "1, 000",
        "\"1,234\"",
        "1,234,\n23,\n5,678",
        "1,234, 5,678",
        "[1,234, 5]",
        "[1,000]",
        "[1 000]",
        "2,3,1,000",
        "1 234, 5",
        "[2, 3, 1\n1, 13]",
    ] {
        assert_refused(text, 0, "is ambiguous");
    }
    assert_refused("(1,234)", 0, "line 1: ");
    assert_refused(
        "# c\n[2, 3,\n\n5, x, 7]",
        0,
        "line 4: \"x\" is not a number",
    );
    assert_refused("[2, 3,\n5, ..., 97]", 0, "line 2: \"...\"");
    assert_refused("[2,, 3]", 0, "line 1: \"\" is not a number");
    assert_refused("[[1, 2], [3, 4]]", 0, "line 1: ");
    assert_refused("[1, 2]\n[3, 4]", 0, "line 1: ");
    assert_refused("[1, 2,\n3", 0, "line 1: ");
}

#[test]
fn rows_that_could_be_a_table_ask_for_a_column() {
    for text in [
        "1 7\n2 23",
        "1 127",
        "5 -1",
        "7\n5\t-1",
        "7,3",
        "1,7\n2,23",
        "1, 7\n2, 23",
        "1;7;3",
        "2, 3, 5\n7, 11",
        "1,7,\n2,23,",
        "1,7,\n2,23,5",
        "n,weight,flimsy\n7,3,5",
        "k,weight_2\n1,7",
        "7 3 2^2+2^1+2^0",
        "n weight flimsy\n29 2 5",
        "5 -1 -2",
        "[233 1]\n\n[1103 1]",
        "[233, 1; 1103, 1]",
        "\"1\",\"7\"\n\"2\",\"23\"",
    ] {
        assert_refused(text, 0, "--column N");
    }
    assert_refused("[\n{\"n\":7,\"weight\":3}\n]", 1, "save them as CSV");
    assert_refused("1 7\n2 23", 0, "line 1: \"1 7\" has 2 columns");
    assert_refused("5 -1", 0, "line 1: \"5 -1\" is ambiguous");
}

#[test]
fn a_column_is_read_however_the_table_is_saved() {
    for text in [
        "# A000001\n1 7\n2 127\n3 31\n",
        "  1    7\n  2  127\n  3   31",
        "1 7 -1\n2 127\n3 2^5-1 note",
        "n M(n)\n1 7\n2\t127\n3 31",
        "1,7\n2,127\n3,31",
        "1, 7, a b\n2, 127\n3, 2^5 - 1",
        "index,p_1\n1,7\n,\n2,127 # note\n3,31",
        "Primes below 200\n\n,n\n0,7\n1,127\n2,31",
        "Primes,,\nname,n,time\n,,seconds\na,7,1\nb,127,1\nc,31,1",
        "sep=;\nx;n\n1,5;7\n2,5;127\n;31",
        "name\tn\nthe first\t7\n\t127\nM 5\t31\t",
        "name,n\n\"a, #1\",\"7\"\n\"say \"\"b\"\",\nc\",127\n5\" disk,31",
        "\"n\"\n\"1\" 7\n\"2\" 127\n\"3\" 31",
        "a | 7\nb | 127\nc | 31",
        "Mersenne primes\n\np,2^p-1\n3,7\n7,127\n5,31",
        "p,2^p-1\n3,7\n7,127\n5,31",
        "n,M,2,10\n3,7,1,1\n7,127,1,1\n5,31,1,1",
    ] {
        assert_eq!(read(text, 2), Ok(vec![7, 127, 31]), "{text}");
    }
    assert_eq!(read("1, \"a, 5, b\", 7", 3), Ok(vec![7]));
    assert_eq!(read("5 -1\n7 +1", 1), Ok(vec![5, 7]));
    assert_eq!(read("n\n5\n7", 1), Ok(vec![5, 7]));
    assert_eq!(read("3 5 7", 2), Ok(vec![5]));
}

#[test]
fn a_matrix_of_pari_is_a_table() {
    for text in [
        "\n[ 233 1]\n\n[1103 1]\n\n[2089 1]\n\n",
        "%1 = \n[ 233 1]\n\n[1103 1]\n\n[2089 1]\n",
        "[233, 1; 1103, 1; 2089, 1]\n",
    ] {
        assert_eq!(read(text, 1), Ok(vec![233, 1103, 2089]), "{text}");
    }
    assert_eq!(read("Mat([127, 1])", 1), Ok(vec![127]));
    assert_eq!(read("\n[127 1]\n", 1), Ok(vec![127]));
    assert_refused("%1 =\n[7 1]\n\n[0 1]", 1, "line 4: ");
    assert_refused("[7, 23]", 1, "needs no --column");
    assert_refused("%1 = [7, 23]~", 1, "needs no --column");
}

#[test]
fn large_numbers_may_not_fill_the_memory() {
    let largest = parse_listed("2^131072").unwrap();
    let endless = std::iter::repeat_with(|| Ok(largest.clone()));
    assert!(gather(endless).unwrap_err().to_string().contains("256 MiB"));
}

#[test]
fn a_cell_that_may_be_cut_or_out_of_place_is_refused() {
    for (text, column, message) in [
        ("1 7\n2", 2, "line 2: \"2\" has nothing in column 2"),
        ("1,7\n2,", 2, "line 2: \"2\" has nothing in column 2"),
        ("1,x\n2,7", 2, "line 1: \"x\" in column 2 is not a number"),
        ("name,n\na,NaN\nb,7", 2, "line 2: \"NaN\" in column 2"),
        (
            "name,n\na,about 5\nb,7",
            2,
            "line 2: \"about 5\" in column 2",
        ),
        (
            "name,n\na,\nb,7",
            2,
            "line 2: \"a\" has nothing in column 2",
        ),
        ("a,#N/A\nb,7", 2, "line 1: \"#N/A\" in column 2"),
        (
            "a,1E+15\nb,7",
            2,
            "line 1: \"1E+15\" in column 2 is ambiguous",
        ),
        ("1,\"1,234\"", 2, "in column 2 is ambiguous"),
        (
            "a,7\nb,5\nTotal,12",
            2,
            "line 3: \"Total,12\" looks like a total",
        ),
        ("1,000", 1, "group digits"),
        ("1,7\n2,1,234", 2, "line 2: \"2,1,234\" is ambiguous"),
        ("n\n1,234\n5,678", 1, "group digits"),
        ("1 1,234\n2 5,678", 2, "group digits"),
        ("1 7\n2 1 234", 2, "group digits"),
        ("1 2^61 - 1", 2, "inside an expression"),
        ("1 2^61 -1", 2, "inside an expression"),
        ("2 * 3 5", 3, "inside an expression"),
        ("Fermat 5 2\nMersenne prime 7 3", 3, "differ in length"),
        ("1  7  3\n2     5", 2, "differ in length"),
        ("7,\"a\n8,b\n", 1, "line 1: \"7,\\\"a\\n8,b\" opens a quote"),
        ("7,\"a\n8,\"b\n9,c", 1, "opens a quote"),
        ("[[1, 2, 3], [4, 5, 6]]", 2, "no row of a table"),
        ("n,weight", 1, "is not a number"),
    ] {
        assert_refused(text, column, message);
    }
}

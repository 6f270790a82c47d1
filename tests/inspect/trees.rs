//! `--tree`.

use std::collections::BTreeSet;

use roxmltree::{Document, Node};

use crate::run::*;

const MERGES: &str = "--tree-of=merges";
const CANONICAL: &str = "--tree-of=canonical";

/// A tree of each kind: lone, tiny, textbook, deep and wide.
fn weight_lists() -> [String; 5] {
    [
        weight_list([3]),
        weight_list([3, 4]),
        weight_list([1_000_000, 1, 20_000, 300, 300, 9]),
        weight_list(fibonacci().take(29)),
        weight_list(1..=256),
    ]
}

/// Each symbol, count and code of the table, in its order.
fn table(list: &str) -> Vec<[String; 3]> {
    let report = json(&["--weights", list]);
    let rows = report["codes"].as_array().unwrap().iter();
    rows.map(|row| ["symbol", "count", "code"].map(|key| row[key].to_string().replace('"', "")))
        .collect()
}

fn elements<'a>(svg: &'a Document, tag: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    svg.descendants().filter(move |node| node.has_tag_name(tag))
}

/// Each symbol, count and code of a text tree, whose edges must spell that code.
fn leaves(list: &str, tree_of: &str) -> Vec<[String; 3]> {
    let mut path = String::new();
    let mut leaves = Vec::new();
    for line in nodes(&["--weights", list, "--tree=text", tree_of])
        .lines()
        .skip(1)
    {
        let [indent, bit, node] = line.split('─').collect::<Vec<_>>()[..] else {
            panic!("{line}");
        };
        path.truncate(indent.chars().count() / 5);
        path.push_str(bit);
        if let [weight, symbol, "=", code] = node.split(' ').collect::<Vec<_>>()[..] {
            assert_eq!(code, path);
            leaves.push([symbol, weight.trim_matches(['(', ')']), code].map(String::from));
        }
    }
    leaves
}

/// A text tree without its legend.
fn nodes(args: &[&str]) -> String {
    text(args).split_once("\n\n").unwrap().1.into()
}

#[test]
fn the_canonical_tree_spells_the_codes_of_the_table() {
    for list in weight_lists() {
        assert_eq!(leaves(&list, CANONICAL), table(&list));
    }
}

#[test]
fn the_tree_of_the_merges_has_the_lengths_of_the_table() {
    let lengths = |rows: Vec<[String; 3]>| -> BTreeSet<_> {
        let length = |[symbol, count, code]: [String; 3]| (symbol, count, code.len());
        rows.into_iter().map(length).collect()
    };
    for list in weight_lists() {
        assert_eq!(lengths(leaves(&list, MERGES)), lengths(table(&list)));
    }
}

#[test]
fn merged_nodes_have_the_numbers_and_weights_of_the_steps() {
    let args = |more: &[&'static str]| [&["--text=abracadabra"], more].concat();
    let both = text(&args(&["--steps", "--tree=text"]));
    let dot = text(&args(&["--tree=dot", MERGES]));
    let svg = text(&args(&["--tree=svg", MERGES]));
    let svg = Document::parse(&svg).unwrap();
    let labels: Vec<_> = elements(&svg, "text").filter_map(|n| n.text()).collect();
    for (number, weight) in (1..).zip(["2", "4", "6", "11"]) {
        let node = format!("node {number}");
        let step = both.lines().find(|l| l.contains(&format!("into {node},")));
        assert!(step.unwrap().ends_with(&format!("= {weight}")));
        assert!(both.contains(&format!("({weight}) {node}\n")));
        assert!(dot.contains(&format!(r#"label="{node}\n{weight}""#)));
        assert!(labels.windows(2).any(|two| two == [&node, weight]));
    }
}

#[test]
fn each_picture_says_which_tree_it_is_and_how_a_leaf_reads() {
    for format in ["--tree=text", "--tree=dot", "--tree=svg"] {
        let canonical = text(&["--text=abc", format]);
        assert!(canonical.contains("tree of the canonical code") && canonical.contains("count"));
        let merges = text(&["--weights=a=0.5,b=0.5", format, MERGES]);
        assert!(merges.contains("tree of the merges") && merges.contains("probability"));
        assert!(!text(&[format, MERGES]).is_empty());
    }
    assert!(text(&["--text=abc", "--steps", CANONICAL]).contains("tree of the canonical code"));
}

#[test]
fn another_source_gives_its_weights_only_to_the_merges() {
    let tree = |tree_of| nodes(&["--text=ab", "--code-weights=a=30,b=10", tree_of]);
    assert!(tree(MERGES).starts_with("(40) node 1\n"));
    assert!(tree(CANONICAL).starts_with("(2)\n"));
}

/// Each list under each `--tree-of`.
fn all_trees() -> impl Iterator<Item = (String, &'static str)> {
    let both = |list: String| [(list.clone(), MERGES), (list, CANONICAL)];
    weight_lists().into_iter().flat_map(both)
}

#[test]
fn pictures_agree_with_the_text_tree() {
    for (list, tree_of) in all_trees() {
        let dot = text(&["--weights", &list, "--tree=dot", tree_of]);
        let svg = text(&["--weights", &list, "--tree=svg", tree_of]);
        let svg = Document::parse(&svg).unwrap();
        let labels: Vec<_> = elements(&svg, "text")
            .filter_map(|node| node.text())
            .collect();
        for row in leaves(&list, tree_of) {
            assert!(labels.windows(3).any(|three| three == row), "{row:?}");
            let [symbol, count, code] = row;
            let (parent, bit) = code.split_at(code.len() - 1);
            assert!(dot.contains(&format!(r#"n{parent} -> n{code} [label=" {bit}"]"#)));
            assert!(dot.contains(&format!(
                r#"n{code} [shape=box, label="{symbol}\n{count}\n{code}"]"#
            )));
        }
    }
}

#[test]
fn the_boxes_of_an_svg_stay_apart_and_on_the_paper() {
    for (list, tree_of) in all_trees() {
        let svg = text(&["--weights", &list, "--tree=svg", tree_of]);
        let svg = Document::parse(&svg).unwrap();
        let extents = |node: Node| {
            let number = |name| node.attribute(name).unwrap().parse::<f64>().unwrap();
            [("x", "width"), ("y", "height")]
                .map(|(at, size)| number(at)..number(at) + number(size))
        };
        let rectangles: Vec<_> = elements(&svg, "rect").map(extents).collect();
        let (paper, boxes) = rectangles.split_first().unwrap();
        for (n, this) in boxes.iter().enumerate() {
            assert!(
                paper
                    .iter()
                    .zip(this)
                    .all(|(a, b)| a.start < b.start && b.end < a.end)
            );
            for other in &boxes[..n] {
                assert!(
                    other
                        .iter()
                        .zip(this)
                        .any(|(a, b)| a.end < b.start || b.end < a.start)
                );
            }
        }
    }
}

#[test]
fn markup_in_names_stays_text() {
    let list = "<b>&amp;\"x\"=1,\\=1,\u{ffff}\u{1}=1";
    let svg = text(&["--weights", list, "--tree=svg"]);
    let svg = Document::parse(&svg).unwrap();
    assert!(elements(&svg, "text").any(|node| node.text() == Some("<b>&amp;\"x\"")));

    let dot = text(&["--weights", list, "--tree=dot"]);
    assert!(
        dot.contains(r#"label="&lt;b&gt;&amp;amp;&quot;x&quot;\n"#),
        "{dot}"
    );
    assert!(dot.contains(r#"label="\\\\\n"#), "{dot}");
}

#[test]
fn a_huge_tree_is_only_drawn_as_text() {
    let list = weight_list(1..=1025);
    assert_refused(&["--weights", &list, "--tree=svg"], 1, "limit of 1024");
    assert_eq!(
        nodes(&["--weights", &list, "--tree=text"]).lines().count(),
        2 * 1025 - 1
    );
}

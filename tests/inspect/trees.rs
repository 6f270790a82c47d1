//! `--tree`.

use roxmltree::{Document, Node};

use crate::run::*;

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

#[test]
fn the_edges_of_the_text_tree_spell_the_codes_of_the_table() {
    for list in weight_lists() {
        let mut path = String::new();
        let mut leaves = Vec::new();
        for line in text(&["--weights", &list, "--tree=text"]).lines().skip(1) {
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
        assert_eq!(leaves, table(&list));
    }
}

#[test]
fn pictures_agree_with_the_table() {
    for list in weight_lists() {
        let dot = text(&["--weights", &list, "--tree=dot"]);
        let svg = text(&["--weights", &list, "--tree=svg"]);
        let svg = Document::parse(&svg).unwrap();
        let labels: Vec<_> = elements(&svg, "text")
            .filter_map(|node| node.text())
            .collect();
        for row in table(&list) {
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
    for list in weight_lists() {
        let svg = text(&["--weights", &list, "--tree=svg"]);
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
        text(&["--weights", &list, "--tree=text"]).lines().count(),
        2 * 1025 - 1
    );
}

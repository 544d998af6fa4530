//! A cell of a library, as a Verilog module.

use super::function;
use super::supplies::level_of;
use super::syntax::Group;
use crate::frontend::limits::MAX_WIDTH;

const STORAGE: [&str; 5] = ["ff", "latch", "ff_bank", "latch_bank", "statetable"];

/// One bit of a pin, a bus or a bundle.
struct Bit<'g, 'a> {
    name: String,
    verilog: String,
    /// Its own group if it has one, and that of its bus or bundle.
    groups: Vec<&'g Group<'a>>,
    /// Its place in that bus or bundle.
    position: usize,
}

struct Cell<'g, 'a> {
    group: &'g Group<'a>,
    ports: Vec<String>,
    bits: Vec<Bit<'g, 'a>>,
    /// The buses, the bundles and the words of a bank, each with the Verilog of its bits.
    words: Vec<(String, Vec<String>)>,
}

/// No name in a library can end an escaped identifier, or start a directive.
fn escaped(name: &str) -> String {
    format!("\\{} ", name.replace(|it: char| it.is_whitespace() || it.is_control(), "_"))
}

impl<'a> Bit<'_, 'a> {
    fn get(&self, attribute: &str) -> Option<String> {
        self.groups.iter().find_map(|group| group.values(attribute)).map(|words| words.join(" "))
    }
}

/// The indices of a bus, from its left.
fn indices(bus: &Group, scopes: [&Group; 2]) -> Option<Vec<i64>> {
    let name = bus.get("bus_type")?;
    let declared =
        scopes.into_iter().flat_map(|scope| scope.all(&["type"])).find(|it| it.arguments == [name])?;
    let number = |key| declared.get(key).and_then(|text: &str| text.parse::<i32>().ok()).map(i64::from);
    let (from, to) =
        number("bit_from").zip(number("bit_to")).or_else(|| Some((number("bit_width")? - 1, 0)))?;
    (from.abs_diff(to) < u64::from(MAX_WIDTH))
        .then(|| if from <= to { (from..=to).collect() } else { (to..=from).rev().collect() })
}

/// Whether the argument of a `pin` group, such as `D[3:0]`, takes in the bit `name[index]`.
fn covers(argument: &str, name: &str, index: i64) -> bool {
    let Some(range) = argument.strip_prefix(name).and_then(|it| it.strip_prefix('[')?.strip_suffix(']'))
    else {
        return false;
    };
    let ends: Vec<i64> = range.split(':').filter_map(|it| it.parse().ok()).collect();
    ends.iter().any(|&end| end <= index) && ends.iter().any(|&end| end >= index)
}

/// A cell whose outputs cannot all be told is a black box.
pub fn module(name: &str, group: &Group, library: &Group) -> String {
    let mut cell = Cell { group, ports: Vec::new(), bits: Vec::new(), words: Vec::new() };
    let body = cell.declare(library).and_then(|()| cell.body());
    let marker = if body.is_none() { "(* blackbox *) " } else { "" };
    format!(
        "{marker}module {}({});\n{}endmodule\n",
        escaped(name),
        cell.ports.join(", "),
        body.unwrap_or_default()
    )
}

impl<'g, 'a> Cell<'g, 'a> {
    fn port(&mut self, direction: Option<String>, range: &str, name: &str) {
        let direction = direction.filter(|it| it != "internal");
        let known =
            |it: String| if ["output", "inout"].contains(&it.as_str()) { it } else { "input".to_owned() };
        self.ports
            .extend(direction.map(|direction| format!("{} wire {range}{}", known(direction), escaped(name))));
    }

    fn declare(&mut self, library: &Group) -> Option<()> {
        for group in &self.group.groups {
            let first = self.bits.len();
            match group.kind {
                "pg_pin" => group.arguments.iter().for_each(|name| self.port(Some("input".into()), "", name)),
                "pin" | "bundle" => {
                    let names =
                        if group.kind == "pin" { &group.arguments } else { group.values("members")? };
                    for (position, name) in names.iter().enumerate() {
                        let groups = group
                            .all(&["pin"])
                            .filter(|it| it.arguments.contains(name))
                            .chain([group])
                            .collect();
                        let bit = Bit {
                            name: (*name).to_owned(),
                            verilog: escaped(name),
                            groups,
                            position: if group.kind == "pin" { 0 } else { position },
                        };
                        self.port(bit.get("direction"), "", name);
                        self.bits.push(bit);
                    }
                }
                "bus" => {
                    let (name, indices) = (*group.arguments.first()?, indices(group, [self.group, library])?);
                    for (position, &index) in indices.iter().enumerate() {
                        let own = group
                            .all(&["pin"])
                            .filter(|it| it.arguments.iter().any(|it| covers(it, name, index)));
                        let verilog = format!("{}[{index}]", escaped(name));
                        self.bits.push(Bit {
                            name: format!("{name}[{index}]"),
                            verilog,
                            groups: own.chain([group]).collect(),
                            position,
                        });
                    }
                    self.port(
                        self.bits[first].get("direction"),
                        &format!("[{}:{}] ", indices[0], indices[indices.len() - 1]),
                        name,
                    );
                }
                _ => {}
            }
            if let ("bus" | "bundle", Some(name)) = (group.kind, group.arguments.first()) {
                self.words.push((
                    (*name).to_owned(),
                    self.bits[first..].iter().map(|bit| bit.verilog.clone()).collect(),
                ));
            }
        }
        Some(())
    }

    /// The function `text` for the bit at `position` of a bus or a bank.
    fn function(&self, text: &str, position: usize) -> Option<String> {
        function::verilog(text, &|name| {
            let word =
                self.words.iter().find(|(word, _)| word == name).map(|(_, bits)| {
                    bits.get(position).or(bits.first().filter(|_| bits.len() == 1)).cloned()
                });
            let supply = self.group.all(&["pg_pin"]).find(|it| it.arguments.contains(&name)).map(|pin| {
                Some(format!("1'b{}", u8::from(level_of(pin.get("pg_type").unwrap_or_default()))))
            });
            word.or(supply).unwrap_or_else(|| {
                self.bits.iter().find(|bit| bit.name == name).map(|bit| bit.verilog.clone())
            })
        })
    }

    fn body(&mut self) -> Option<String> {
        let (mut text, cell) = (String::new(), self.group);
        let mut stores = Vec::new();
        for group in cell.all(&STORAGE) {
            let (count, names) = match (group.kind, &group.arguments[..]) {
                ("statetable", [_, nodes]) => (1, nodes.split_whitespace().collect()),
                ("ff" | "latch", names @ [_, _]) => (1, names.to_vec()),
                (_, [names @ .., count]) if names.len() == 2 => {
                    (count.parse().ok().filter(|it| (1..=self.bits.len()).contains(it))?, names.to_vec())
                }
                _ => return None,
            };
            let first = self.words.len();
            for name in names {
                // A node may have the name of a pin.
                let own = if self.bits.iter().any(|bit| bit.name == name) {
                    format!("{name}_node")
                } else {
                    name.to_owned()
                };
                let bits: Vec<String> = (0..count)
                    .map(|at| escaped(&if count == 1 { own.clone() } else { format!("{own}{at}") }))
                    .collect();
                bits.iter().for_each(|bit| text += &format!("reg {bit};\n"));
                self.words.push((name.to_owned(), bits));
            }
            stores.push((group, first..self.words.len(), count));
        }
        for bit in self.bits.iter().filter(|bit| bit.get("direction").as_deref() == Some("internal")) {
            text += &format!("wire {};\n", bit.verilog);
        }
        for (group, words, count) in stores {
            for at in 0..count {
                let nodes: Vec<&str> =
                    self.words[words.clone()].iter().map(|(_, bits)| bits[at].as_str()).collect();
                text += &if group.kind == "statetable" {
                    self.table(group, &nodes)?
                } else {
                    self.store(group, &nodes, at)?
                };
            }
        }
        for bit in self.bits.iter().filter(|bit| bit.get("direction").is_some_and(|it| it != "input")) {
            let written =
                ["function", "state_function", "internal_node"].into_iter().find_map(|key| bit.get(key));
            let Some(written) = written.or_else(|| (bit.get("direction")? == "output").then(String::new))
            else {
                continue;
            };
            let mut value = self.function(&written, bit.position)?;
            let is_own = |map: String| {
                cell.all(&["statetable"])
                    .all(|it| it.arguments[0].split_whitespace().eq(map.split_whitespace()))
            };
            bit.get("input_map").is_none_or(is_own).then_some(())?;
            match bit.get("driver_type").as_deref() {
                None => {}
                Some("open_drain") => value = format!("({value} ? 1'bz : 1'b0)"),
                Some("open_source") => value = format!("({value} ? 1'b1 : 1'bz)"),
                Some(_) => return None,
            }
            // The supplies are at their levels, so only a signal can power a pin down.
            let has_signal = |text: &String| {
                function::tokens(text).iter().any(|name| self.bits.iter().any(|it| it.name == *name))
            };
            for unknown in
                bit.get("x_function").into_iter().chain(bit.get("power_down_function").filter(has_signal))
            {
                value = format!("({} ? 1'bx : {value})", self.function(&unknown, bit.position)?);
            }
            if let Some(releases) = bit.get("three_state") {
                value = format!("{} ? 1'bz : {value}", self.function(&releases, bit.position)?);
            }
            text += &format!("assign {} = {value};\n", bit.verilog);
        }
        Some(text)
    }

    fn table(&self, group: &Group, nodes: &[&str]) -> Option<String> {
        let inputs: Vec<String> = group.arguments[0]
            .split_whitespace()
            .map(|name| self.function(name, 0))
            .collect::<Option<_>>()?;
        let ((enable, value), [node]) = (function::latch(group.get("table")?, &inputs)?, nodes) else {
            return None;
        };
        Some(format!("always_latch if ({enable}) {node} = {value};\n"))
    }

    /// A flip-flop or a latch, and its inverse.
    fn store(&self, group: &Group, nodes: &[&str], position: usize) -> Option<String> {
        let function = |key: &str| {
            group
                .values(key)
                .map(|words| self.function(&words.join(" "), position).ok_or(()))
                .transpose()
                .ok()
        };
        let ([mut clear, mut preset], &[state, inverse]) = ([function("clear")?, function("preset")?], nodes)
        else {
            return None;
        };
        if group.get("clocked_on_also").or(group.get("enable_also")).is_some() {
            return None;
        }
        let both = clear.as_ref().zip(preset.as_ref()).map(|(clear, preset)| format!("{clear} & {preset}"));
        let level = |key| match group.get(key) {
            Some("L") => "1'b0",
            Some("H") => "1'b1",
            _ => "1'bx",
        };
        // A cell that holds its value while both are active has neither then, and takes no data.
        let held = both.clone().filter(|_| group.get("clear_preset_var1") == Some("N"));
        if let Some(held) = &held {
            [clear, preset] = [clear, preset].map(|control| Some(format!("({} & ~({held}))", control?)));
        }
        let (forced, keep) = (
            both.clone().filter(|_| held.is_none()),
            held.map_or(String::new(), |it| format!("{it} ? {state} : ")),
        );
        let loads = [(&forced, level("clear_preset_var1")), (&clear, "1'b0"), (&preset, "1'b1")];
        let loads: String = loads
            .iter()
            .filter_map(|(when, value)| Some(format!("if ({}) {state} <= {value}; else ", when.as_ref()?)))
            .collect();
        let process = if group.kind.starts_with("ff") {
            let controls: String =
                clear.iter().chain(&preset).map(|control| format!(" or posedge {control}")).collect();
            format!(
                "always @(posedge {}{controls}) {loads}{state} <= {keep}{};",
                function("clocked_on")??,
                function("next_state")??
            )
        } else {
            let open = function("enable")?.zip(function("data_in")?).map(|(enable, data)| {
                match forced.is_none().then_some(&both) {
                    Some(Some(both)) => format!("if ({enable} & ~({both})) {state} <= {data}"),
                    _ => format!("if ({enable}) {state} <= {data}"),
                }
            });
            format!("always_latch {loads}{};", open.unwrap_or_default())
        };
        let is_held = forced.is_none() && group.get("clear_preset_var2") == Some("N");
        let together =
            both.filter(|_| !is_held).map(|both| format!("{both} ? {} : ", level("clear_preset_var2")));
        Some(format!("{process}\nassign {inverse} = {}~{state};\n", together.unwrap_or_default()))
    }
}

//! Gathers a memory's ports and initial words, from one cell or from a cell for each port.

use super::flatten::{Net, Scope};
use super::site::Site;
use super::wiring::Wiring;
use crate::base::Result;
use crate::frontend::limits::{MAX_TOTAL_BITS, MAX_WIDTH};
use crate::frontend::rtlil::{Logic, Table};
use rustc_hash::FxHashMap;

pub struct Memory<'a> {
    pub scope: &'a Scope<'a>,
    pub name: &'a str,
    pub attributes: &'a Table,
    pub width: u32,
    pub size: u32,
    pub offset: i64,
    /// Word after word, up to the last bit that is given.
    pub init: Vec<Logic>,
    pub reads: Vec<Port<'a>>,
    /// A later one wins.
    pub writes: Vec<Port<'a>>,
}

/// A port for one word.
pub struct Port<'a> {
    pub site: Site<'a>,
    pub address: Vec<Net>,
    pub data: Vec<Net>,
    /// For each bit of a write.
    pub enable: Vec<Net>,
    pub clock: Option<(Net, bool)>,
}

pub fn gather<'a>(cells: &[Site<'a>], wiring: &Wiring) -> Result<Vec<Memory<'a>>> {
    let mut memories = Vec::new();
    for cells in cells.chunk_by(|a, b| std::ptr::eq(a.scope, b.scope)) {
        let scope = cells[0].scope;
        let mut by_name = FxHashMap::default();
        for it in &scope.module.memories {
            by_name.insert(it.name.as_str(), memories.len());
            memories.push(Memory::new(scope, &it.name, &it.attributes, (it.width, it.size, it.offset)));
        }
        let mut cells = cells.to_vec();
        cells.sort_by_key(|site| {
            site.cell.parameters.number("PORTID").or(site.cell.parameters.number("PRIORITY"))
        });
        for site in cells {
            let name = site.cell.parameters.text("MEMID").ok_or_else(|| site.malformed("names no memory"))?;
            match (site.cell.kind.trim_end_matches("_v2"), by_name.get(name)) {
                ("$mem", _) => memories.push(Memory::packed(site, name)?),
                ("$meminit", Some(&memory)) => memories[memory].initialise(site, wiring)?,
                (kind @ ("$memrd" | "$memwr"), Some(&memory)) => {
                    memories[memory].add_port(site, kind == "$memwr")?
                }
                _ => return Err(site.malformed("is of no memory that lor knows")),
            }
        }
    }
    memories.retain(|memory| memory.width > 0 && !memory.reads.is_empty());
    Ok(memories)
}

impl<'a> Memory<'a> {
    fn new(
        scope: &'a Scope,
        name: &'a str,
        attributes: &'a Table,
        (width, size, offset): (u32, u32, i64),
    ) -> Self {
        Self { scope, name, attributes, width, size, offset, init: vec![], reads: vec![], writes: vec![] }
    }

    fn packed(site: Site<'a>, name: &'a str) -> Result<Self> {
        let shape =
            (site.count("WIDTH")?, site.count("SIZE")?, site.cell.parameters.number("OFFSET").unwrap_or(0));
        if shape.0 > MAX_WIDTH {
            return Err(site.malformed("is too wide"));
        }
        let mut memory = Self::new(site.scope, name, &site.cell.attributes, shape);
        memory.init = site.cell.parameters.get("INIT").map_or(Vec::new(), |it| it.bits().into_owned());
        let (width, address_bits) = (memory.width as usize, site.count("ABITS")? as usize);
        for (side, ports) in [("RD", &mut memory.reads), ("WR", &mut memory.writes)] {
            let clocks = site.nets(&format!("{side}_CLK"))?;
            let nets =
                |port: &str, bits: usize| site.nets_of_width(&format!("{side}_{port}"), clocks.len() * bits);
            let (addresses, data) = (nets("ADDR", address_bits)?, nets("DATA", width)?);
            let enables = if side == "WR" { nets("EN", width)? } else { data.clone() };
            let [clocked, rising] =
                ["ENABLE", "POLARITY"].map(|it| site.bits(&format!("{side}_CLK_{it}"), clocks.len()));
            for (index, &clock) in clocks.iter().enumerate() {
                let part = |nets: &[Net], bits: usize| nets[index * bits..][..bits].to_vec();
                let clock = (clocked[index] == Logic::One).then_some((clock, rising[index] == Logic::One));
                let (address, data, enable) =
                    (part(&addresses, address_bits), part(&data, width), part(&enables, width));
                ports.push(Port { site, address, data, enable, clock });
            }
        }
        Ok(memory)
    }

    /// A wide port is one for each of its words, which differ in the lowest bits of the address.
    fn add_port(&mut self, site: Site<'a>, writes: bool) -> Result<()> {
        let (address, data, width) = (site.nets("ADDR")?, site.nets("DATA")?, self.width.max(1) as usize);
        let enable = if writes { site.nets_of_width("EN", data.len())? } else { data.clone() };
        let clock = site.flag("CLK_ENABLE").then(|| site.net("CLK")).transpose()?;
        let words = data.len() / width;
        if !data.is_empty() && (!words.is_power_of_two() || words * width != data.len()) {
            return Err(site.malformed("does not fit the words of its memory"));
        }
        for (word, (data, enable)) in data.chunks(width).zip(enable.chunks(width)).enumerate() {
            let mut address = address.clone();
            for (bit, net) in address.iter_mut().enumerate().take(words.ilog2() as usize) {
                *net = Net::Const((word >> bit & 1 == 1).into());
            }
            let clock = clock.map(|clock| (clock, site.flag("CLK_POLARITY")));
            let port = Port { site, address, data: data.to_vec(), enable: enable.to_vec(), clock };
            if writes { &mut self.writes } else { &mut self.reads }.push(port);
        }
        Ok(())
    }

    fn initialise(&mut self, site: Site, wiring: &Wiring) -> Result<()> {
        let constant = |port: &str| -> Result<Vec<Logic>> {
            let logic = |net| if let Net::Const(logic) = wiring.origin(net) { Some(logic) } else { None };
            let cause = || {
                format!("the initial value of the memory `{}` is not constant", site.scope.path(self.name))
            };
            site.nets(port)?.into_iter().map(logic).collect::<Option<_>>().ok_or_else(|| site.error(cause()))
        };
        let (width, data) = (self.width.max(1) as usize, constant("DATA")?);
        let enable = if site.cell.port("EN").is_some() { constant("EN")? } else { vec![Logic::One; width] };
        let first = crate::frontend::rtlil::Value::Bits(constant("ADDR")?).number() - self.offset;
        for (word, bits) in
            (first..).zip(data.chunks(width)).filter(|(word, _)| (0..self.size.into()).contains(word))
        {
            let start = word as usize * width;
            if start as u64 > MAX_TOTAL_BITS {
                return Err(site.error(format!("the memory `{}` is too large", site.scope.path(self.name))));
            }
            self.init.resize(self.init.len().max(start + width), Logic::X);
            for ((place, &bit), _) in
                self.init[start..].iter_mut().zip(bits).zip(&enable).filter(|it| *it.1 == Logic::One)
            {
                *place = bit;
            }
        }
        Ok(())
    }
}

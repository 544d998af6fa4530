//! What a design has, for those who ask before they set it up: instances, parameters, signals and properties.

use super::limits::STACK_BYTES;
use super::netlist::inventory::{self, Listed};
use super::slang::tree::{self, Direction, Member, VariableKind};
use super::{Source, netlist, slang, verilog};
use crate::base::meter::Stop;
use crate::base::{Error, Result};

pub struct Outline {
    /// The top module is the last.
    pub modules: Vec<Module>,
    pub properties: Vec<Listed>,
    /// Those of the set-up that the design has an instance of.
    pub blackboxes: Vec<String>,
}

/// A module with one set of parameters.
pub struct Module {
    pub name: String,
    /// Each with its value, and whether it is local.
    pub parameters: Vec<(String, String, bool)>,
    /// An `inout` is among the inputs.
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub signals: Vec<String>,
    /// Each with its place in [`Outline::modules`].
    pub instances: Vec<(String, usize)>,
    /// The modules that it instantiates and no file defines.
    undefined: Vec<String>,
}

impl Outline {
    pub fn read(source: &Source, stop: &Stop) -> Result<Self> {
        let modules = std::thread::scope(|scope| {
            let read =
                || Ok(slang::elaborate(source, &[], stop)?.design.modules.iter().map(Module::of).collect());
            let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, read);
            let thread = thread.map_err(|error| Error::new(format!("cannot start a thread: {error}")))?;
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        });
        let modules: Vec<Module> = modules?;
        let properties =
            inventory::list(&verilog::read(source, stop)?.design, &netlist::Options::of(source))?;
        let mut blackboxes = source.setup.blackboxes.clone();
        blackboxes.retain(|name| modules.iter().any(|it| it.name == *name || it.undefined.contains(name)));
        Ok(Self { modules, properties, blackboxes })
    }

    pub fn top(&self) -> &Module {
        &self.modules[self.modules.len() - 1]
    }

    /// `path` without the name of the top module, unless something in that module has this name too.
    pub fn below_top<'a>(&self, path: &'a str) -> &'a str {
        let inner = path.strip_prefix(&self.top().name).and_then(|rest| rest.strip_prefix('.'));
        inner.filter(|_| self.top().instances.iter().all(|it| it.0 != self.top().name)).unwrap_or(path)
    }

    /// The innermost instance that `path` leads into or names, and the rest of the path.
    pub fn follow<'a>(&self, path: &'a str) -> (&Module, &'a str) {
        let (mut module, mut rest) = (self.top(), self.below_top(path));
        let step = |(name, child): &(String, usize), rest: &'a str| match rest.strip_prefix(name.as_str())? {
            "" => Some((*child, "")),
            inner => Some((*child, inner.strip_prefix('.')?)),
        };
        while let Some((child, inner)) = module.instances.iter().find_map(|it| step(it, rest)) {
            (module, rest) = (&self.modules[child], inner);
        }
        (module, rest)
    }

    /// Each instance below `module`, by its path from there.
    pub fn instances(&self, module: &Module) -> Vec<(String, &Module)> {
        let mut all = Vec::new();
        for (name, child) in &module.instances {
            all.push((name.clone(), &self.modules[*child]));
            let below = self.instances(&self.modules[*child]).into_iter();
            all.extend(below.map(|(path, module)| (format!("{name}.{path}"), module)));
        }
        all
    }
}

/// Whether `path` is one of `signals`, or a field or some bits of one.
pub fn is_among(signals: &[String], path: &str) -> bool {
    let is_part = |rest: &str| rest.is_empty() || rest.starts_with(['.', '[']);
    signals.iter().any(|signal| path.strip_prefix(signal.as_str()).is_some_and(is_part))
}

impl Module {
    fn of(module: &tree::Module) -> Self {
        let ports = |is_output| {
            let ports = module.ports.iter().filter(|port| (port.direction == Direction::Out) == is_output);
            ports.map(|port| port.name.clone()).collect()
        };
        let signals = module.variables.iter().filter(|it| {
            it.home.is_here() && matches!(it.kind, VariableKind::Net { .. } | VariableKind::Static)
        });
        let (mut instances, mut undefined) = (Vec::new(), Vec::new());
        for member in module.members.iter().flatten() {
            match member {
                Member::Instance(instance) => instances.push((instance.name.clone(), instance.module)),
                Member::Undefined { module, .. } => undefined.push(module.clone()),
                _ => {}
            }
        }
        Self {
            name: module.name.clone(),
            parameters: module.values.clone(),
            inputs: ports(false),
            outputs: ports(true),
            signals: signals.map(|it| it.name.clone()).collect(),
            instances,
            undefined,
        }
    }
}

//! The part of a model that some signals depend on, as a model of its own.

use super::{Model, NodeId, Op, Port, Property, Step, Trace, Value, Wire};

pub struct Part {
    pub model: Model,
    /// By node of the whole.
    images: Vec<Option<NodeId>>,
    /// By input and by state: its index in the whole.
    inputs: Vec<usize>,
    states: Vec<usize>,
}

impl Part {
    /// `inside` is an [`Model::influence`] with the constraints and `property` in it. That is the part's one property.
    pub fn new(whole: &Model, inside: &[bool], property: &Property) -> Self {
        let mut model = Model { format: whole.format, top: whole.top.clone(), ..Model::default() };
        let (mut images, mut inputs, mut states) = (vec![None; inside.len()], Vec::new(), Vec::new());
        for node in whole.ids().filter(|node| inside[node.index()]) {
            let sort = whole.sort(node);
            images[node.index()] = Some(match *whole.op(node) {
                Op::Input(input) => {
                    inputs.push(input as usize);
                    model.add_input(sort, whole.inputs[input as usize].name.clone())
                }
                Op::State(state) => {
                    states.push(state as usize);
                    model.add_state(sort, whole.states[state as usize].name.clone())
                }
                ref op => model.add(op.with_operands(|it| images[it.index()].expect("it is inside")), sort),
            });
        }
        let image = |node: NodeId| images[node.index()];
        for (copy, state) in model.states.iter_mut().zip(states.iter().map(|&state| &whole.states[state])) {
            (copy.init, copy.next) = (state.init.and_then(image), state.next.and_then(image));
        }
        let (wires, ports) = (whole.wires.iter(), whole.ports.iter());
        model.wires = wires.filter_map(|it| image(it.node).map(|node| Wire { node, ..it.clone() })).collect();
        model.ports = ports.filter_map(|it| image(it.node).map(|node| Port { node, ..it.clone() })).collect();
        let names = model.wires.iter().map(|it| &it.name).chain(model.states.iter().flat_map(|it| &it.name));
        let scopes: rustc_hash::FxHashSet<&str> =
            names.flat_map(|name| name.match_indices('.').map(|(dot, _)| &name[..dot])).collect();
        model.instances =
            whole.instances.iter().filter(|it| scopes.contains(it.path.as_str())).cloned().collect();
        model.undefined = whole.undefined.iter().copied().filter_map(image).collect();
        let image = |node: NodeId| image(node).expect("it is inside");
        model.constraints = whole.constraints.iter().copied().map(image).collect();
        model.properties = vec![Property { node: image(property.node), ..property.clone() }];
        Self { model, images, inputs, states }
    }

    pub fn image(&self, node: NodeId) -> NodeId {
        self.images[node.index()].expect("it is inside")
    }

    /// A run of `whole` in which the part has the run `trace`, and all other choices are zero.
    pub fn embed(&self, whole: &Model, trace: &Trace) -> Trace {
        let embed = |step: &Step| {
            let mut inputs: Vec<Value> =
                whole.inputs.iter().map(|it| Value::zero(whole.sort(it.node))).collect();
            self.inputs.iter().zip(&step.inputs).for_each(|(&at, value)| inputs[at] = value.clone());
            Step {
                inputs,
                states: step.states.iter().map(|(&at, it)| (self.states[at], it.clone())).collect(),
            }
        };
        Trace { steps: trace.steps.iter().map(embed).collect(), loop_step: trace.loop_step }
    }
}

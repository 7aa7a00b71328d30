use cranelift_entity::EntityRef;

use crate::ir::*;

/// The body of `main`, in a program with `struct node { struct { int id, count; } table[4]; struct node *next; } list`.
struct Sample {
    program: Program,
    body: Body,
    instructions: Vec<Instruction>,
    node: CTypeId,
    list: SiteId,
}

impl Sample {
    fn new() -> Self {
        let mut program = fixture::program(8);
        let element = fixture::describe_struct(&mut program, &["id", "count"], 4);
        let table = program.c_types.push(CType::Array { element, element_bytes: 8 });
        let node = program.c_types.push(CType::Other);
        let next = program.c_types.push(CType::Pointer(Some(node)));
        let members = vec![
            Member { name: "table".into(), bit_offset: 0, bits: 256, c_type: table },
            Member { name: "next".into(), bit_offset: 256, bits: 64, c_type: next },
        ];
        program.c_types[node] = CType::Record { bytes: 40, members };
        let list = fixture::declare_variable(&mut program, "list", 40);
        program.sites[list].c_type = Some(node);
        Self { program, body: Body::default(), instructions: Vec::new(), node, list }
    }

    fn variable(&mut self, name: &str, ty: Type, c_type: CType) -> Operand {
        let variable = Some(Variable { name: name.into(), c_type: Some(self.program.c_types.push(c_type)) });
        Operand::Value(self.body.values.push(ValueInfo { ty, variable }))
    }

    fn int(&mut self, name: &str) -> Operand {
        self.variable(name, Type::Int(32), CType::Integer { signed: true })
    }

    fn constant(&mut self, constant: Constant) -> Operand {
        Operand::Constant(self.program.constants.push(constant))
    }

    fn compute(&mut self, ty: Type, op: Op) -> Operand {
        let result = self.body.values.push(ValueInfo { ty, variable: None });
        self.instructions.push(Instruction { result: Some(result), op, loc: Loc::new(0) });
        Operand::Value(result)
    }

    fn binary(&mut self, op: BinaryOp, left: Operand, right: Operand) -> Operand {
        self.compute(Type::Int(32), Op::Binary { op, left, right, mode: BinaryMode::Signed })
    }

    fn address(&mut self, base: Operand, offset: i64, indices: &[(Operand, i64)]) -> Operand {
        self.compute(
            Type::Pointer,
            Op::Address { base, offset, indices: indices.to_vec(), in_bounds: true, step: crate::ir::Selection::Plain },
        )
    }

    fn load(&mut self, ty: Type, address: Operand) -> Operand {
        self.compute(ty, Op::Load { address, access: Access::PLAIN })
    }

    fn names(&mut self) -> Names<'_> {
        let (instructions, terminator) = (std::mem::take(&mut self.instructions), Terminator::Halt);
        self.body.blocks.push(Block { parameters: Vec::new(), instructions, terminator, terminator_loc: Loc::new(0) });
        let main = self.program.entry;
        self.program.functions[main].definition = Definition::Body(Box::new(std::mem::take(&mut self.body)));
        Names::new(&self.program, main)
    }
}

#[test]
fn a_path_ends_at_the_innermost_part_that_holds_all_the_bytes() {
    let Sample { program, node, .. } = Sample::new();
    let paths = [(28, 4), (29, 1), (8, 8), (4, 8), (0, 32), (32, 8), (28, 8), (0, 40)];
    assert_eq!(
        paths.map(|(offset, bytes)| program.member_path(node, offset, bytes)),
        [".table[3].count", ".table[3].count", ".table[1]", ".table", ".table", ".next", "", ""]
    );
    assert_eq!(program.summary_path(node, 8, 4), ".table[*].id");
}

#[test]
fn accesses_are_named_through_pointers_and_indices() {
    let mut sample = Sample::new();
    let (p, i) = (sample.variable("p", Type::Pointer, CType::Pointer(Some(sample.node))), sample.int("i"));
    let link = sample.address(p, 32, &[]);
    let next = sample.load(Type::Pointer, link);
    let count = sample.address(next, 4, &[(i, 8)]);
    let loaded = sample.load(Type::Int(32), count);
    let half = sample.load(Type::Int(16), count);
    let neighbour = sample.address(p, 40 + 32, &[(i, 40)]);
    let global = sample.constant(Constant::Address { site: sample.list, offset: 16 });
    let names = sample.names();
    assert_eq!(names.operand(loaded).unwrap(), "p->next->table[i].count");
    assert_eq!(names.operand(link).unwrap(), "&p->next");
    assert_eq!(names.operand(global).unwrap(), "&list.table[2]");
    assert_eq!(names.operand(half), None, "half of a member has no name");
    assert_eq!(names.pointee(p, 40).unwrap(), "*p");
    assert_eq!(names.pointee(neighbour, 8).unwrap(), "p[i + 1].next");
    assert_eq!(names.pointee(global, 4).unwrap(), "list.table[2].id");
    assert_eq!((names.is_signed(loaded), names.is_signed(next)), (Some(true), None));
}

#[test]
fn expressions_have_the_parentheses_that_they_need() {
    let mut sample = Sample::new();
    let (a, b) = (sample.int("a"), sample.int("b"));
    let zero = sample.constant(Constant::Int { bits: 32, value: 0 });
    let sum = sample.binary(BinaryOp::Add, a, b);
    let quotient = sample.binary(BinaryOp::SignedDiv, sum, b);
    let difference = sample.binary(BinaryOp::Sub, quotient, sum);
    let negated = sample.binary(BinaryOp::Sub, zero, sum);
    let narrowed = sample.compute(Type::Int(8), Op::Cast { op: CastOp::Resize, operand: sum });
    let widened = sample.compute(Type::Int(64), Op::Cast { op: CastOp::SignExtend, operand: sum });
    let long = (0..20).fold(sum, |left, _| sample.binary(BinaryOp::Mul, left, left));
    let names = sample.names();
    assert_eq!(
        [difference, negated, narrowed, widened].map(|operand| names.operand(operand).unwrap()),
        ["(a + b) / b - (a + b)", "-(a + b)", "(char)(a + b)", "a + b"]
    );
    assert_eq!(names.operand(long), None);
    assert_eq!(names.operation(&names.body.blocks[BlockId::new(0)].instructions[4].op).unwrap(), "(char)(a + b)");
}

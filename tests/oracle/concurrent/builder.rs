//! Declares the variables and functions of a program.

use std::rc::Rc;

use super::ast::*;

#[derive(Default)]
pub struct Builder {
    program: Program,
    /// The functions under construction, innermost last.
    open: Vec<Function>,
    names: usize,
}

impl Builder {
    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn variable(&mut self, stem: &str, ty: Type, storage: Storage) -> Rc<Variable> {
        Rc::new(Variable { name: self.name(stem), ty, storage })
    }

    fn current(&mut self) -> &mut Function {
        self.open.last_mut().expect("a function is open")
    }

    pub fn global(&mut self, stem: &str, ty: Type, initial: Vec<Expr>) -> Place {
        self.at_file_scope(stem, ty, Storage::Global(initial))
    }

    pub fn thread_local(&mut self, initial: i32) -> Place {
        self.at_file_scope("own", Type::Int, Storage::ThreadLocal(initial))
    }

    fn at_file_scope(&mut self, stem: &str, ty: Type, storage: Storage) -> Place {
        let variable = self.variable(stem, ty, storage);
        self.program.globals.push(variable.clone());
        Place::Variable(variable)
    }

    pub fn zeroed(&mut self, stem: &str, ty: Type) -> Place {
        self.global(stem, ty, Vec::new())
    }

    fn local(&mut self, stem: &str, ty: Type, storage: Storage) -> Place {
        let variable = self.variable(stem, ty, storage);
        self.current().locals.push(variable.clone());
        Place::Variable(variable)
    }

    pub fn stack(&mut self, stem: &str, ty: Type) -> Place {
        self.local(stem, ty, Storage::Stack)
    }

    pub fn register(&mut self, ty: Type) -> Place {
        self.local(if matches!(ty, Type::Pointer(_)) { "p" } else { "r" }, ty, Storage::Register)
    }

    /// Locals belong to this function until it is closed, except while another is open inside it.
    pub fn open(&mut self, stem: &str, returns: Type) {
        let name = if stem == "main" { stem.to_owned() } else { self.name(stem) };
        self.open.push(Function { name, returns, parameters: Vec::new(), locals: Vec::new(), body: Block::new() });
    }

    /// That of the innermost open function, for a recursion.
    pub fn own_name(&mut self) -> String {
        self.current().name.clone()
    }

    pub fn parameter(&mut self, ty: Type) -> Place {
        let variable = self.variable("argument", ty, Storage::Register);
        self.current().parameters.push(variable.clone());
        Place::Variable(variable)
    }

    /// Gives the function's name.
    pub fn close(&mut self, body: impl Into<Block>) -> String {
        let function = Function { body: body.into(), ..self.open.pop().expect("a function is open") };
        let name = function.name.clone();
        self.program.functions.push(function);
        name
    }

    /// Opens a thread's function, and gives its parameter.
    pub fn open_routine(&mut self) -> Place {
        self.open("worker", VOID_POINTER);
        self.parameter(VOID_POINTER)
    }

    pub fn close_routine(&mut self, body: impl Into<Block>) -> Expr {
        Expr::Function(self.close(body))
    }

    pub fn finish(self, api: Api) -> Program {
        Program { api, ..self.program }
    }
}

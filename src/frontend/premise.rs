//! Flags of a build that clang cannot follow, and that change no meaning in a file that lacks some construct.

use anyhow::{Result, ensure};
use inkwell::module::Module;
use inkwell::values::{BasicValue, InstructionOpcode, InstructionValue};

use super::llvm::{self, Node};

const MEMBER_TAG: u16 = 0x0d;
const LOOSE_FLOATS: &str = "-Ofast -ffast-math -funsafe-math-optimizations -ffinite-math-only -fassociative-math \
    -freciprocal-math -fno-signed-zeros -fno-honor-nans -fno-honor-infinities -ffp-model=fast";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Premise {
    NoFloatArithmetic,
    NoSignedBitField,
}

impl Premise {
    pub fn of(flag: &str) -> Option<Self> {
        match flag {
            "-funsigned-bitfields" | "-fno-signed-bitfields" => Some(Self::NoSignedBitField),
            _ => LOOSE_FLOATS.split(' ').any(|known| known == flag).then_some(Self::NoFloatArithmetic),
        }
    }

    pub fn check(self, flag: &str, module: &Module) -> Result<()> {
        let (is_broken, construct) = match self {
            Self::NoFloatArithmetic => {
                let blocks = module.get_functions().flat_map(|function| function.get_basic_blocks());
                (
                    blocks.flat_map(|block| block.get_instructions()).any(computes_with_floats),
                    "floating-point arithmetic",
                )
            }
            Self::NoSignedBitField => {
                (llvm::debug_types(module).into_iter().any(is_signed_bit_field), "signed bit-fields")
            }
        };
        ensure!(
            !is_broken,
            "`{flag}` may change the meaning of its {construct}, and has no translation; if that does not matter, give \
             --drop-flag={flag}"
        );
        Ok(())
    }
}

fn computes_with_floats(instruction: InstructionValue) -> bool {
    use InstructionOpcode::{Call, FAdd, FCmp, FDiv, FMul, FNeg, FRem, FSub};
    match instruction.get_opcode() {
        FAdd | FSub | FMul | FDiv | FRem | FNeg | FCmp => true,
        // The compiler may replace `isnan` or `pow` by what the flag allows.
        Call => instruction
            .get_operands()
            .flatten()
            .filter_map(|operand| operand.value())
            .any(|value| value.as_basic_value_enum().is_float_value()),
        _ => false,
    }
}

/// Debug information does not tell `int` from `signed int`, so both count.
fn is_signed_bit_field(member: Node) -> bool {
    let mut types = std::iter::successors(member.base_type(), |ty| ty.base_type());
    member.tag() == MEMBER_TAG
        && member.printed().contains("DIFlagBitField")
        && types.any(|ty| ty.printed().contains("encoding: DW_ATE_signed"))
}

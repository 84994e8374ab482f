//! Reads from SPIR-V which resources a shader uses, so that they can be bound by name.

use ash::vk;
use glam::UVec3;
use rspirv::binary::Assemble;
use rspirv::dr::{Instruction, Module, Operand};
use rspirv::spirv::{Decoration, ExecutionMode, Op, StorageClass, Word};
use rustc_hash::FxHashSet;

/// One resource that a shader uses. A block goes by the name of its first member.
pub struct ResourceSlot {
    pub name: String,
    pub binding: u32,
    pub kind: vk::DescriptorType,
}

pub struct Interface {
    pub slots: Vec<ResourceSlot>,
    pub group_size: UVec3,
}

impl Interface {
    /// Reflects on `spirv`, and renumbers its bindings from 0, keeping their order. The compiler gives one
    /// and the same number to all resources that appear only in branches that are never taken.
    pub fn of(spirv: &mut Vec<u32>) -> Result<Self, String> {
        let mut module = rspirv::dr::load_words(&spirv).map_err(|error| error.to_string())?;
        let instructions = module.functions.iter().flat_map(|function| function.all_inst_iter());
        let used: FxHashSet<Word> = instructions
            .flat_map(|instruction| &instruction.operands)
            .filter_map(Operand::id_ref_any)
            .collect();

        let mut numbers: Vec<(&mut u32, Word)> = (module.annotations.iter_mut())
            .filter_map(|annotation| match &mut annotation.operands[..] {
                [
                    Operand::IdRef(variable),
                    Operand::Decoration(Decoration::Binding),
                    Operand::LiteralBit32(number),
                ] => used.contains(variable).then_some((number, *variable)),
                _ => None,
            })
            .collect();
        numbers.sort();
        let mut variables = Vec::new();
        for (binding, (number, variable)) in (0..).zip(numbers) {
            *number = binding;
            variables.push((variable, binding));
        }
        *spirv = module.assemble();
        let slots =
            variables.into_iter().map(|(variable, binding)| slot(&module, variable, binding));
        let slots =
            slots.collect::<Option<_>>().ok_or("it uses a kind of resource that farvox lacks")?;

        let group_size = module.execution_modes.iter().find_map(|mode| match &mode.operands[1..] {
            [Operand::ExecutionMode(ExecutionMode::LocalSize), size @ ..] => {
                Some(UVec3::from_array([0, 1, 2].map(|axis| size[axis].unwrap_literal_bit32())))
            }
            _ => None,
        });
        Ok(Self { slots, group_size: group_size.ok_or("it has no workgroup size")? })
    }
}

fn slot(module: &Module, variable: Word, binding: u32) -> Option<ResourceSlot> {
    let pointer = definition(module, definition(module, variable)?.result_type?)?;
    let [Operand::StorageClass(class), Operand::IdRef(pointee)] = pointer.operands[..] else {
        return None;
    };
    let its_type = definition(module, pointee)?;
    let kind = match (class, its_type.class.opcode) {
        (StorageClass::Uniform, Op::TypeStruct) => vk::DescriptorType::UNIFORM_BUFFER,
        (StorageClass::StorageBuffer, Op::TypeStruct) => vk::DescriptorType::STORAGE_BUFFER,
        (StorageClass::UniformConstant, Op::TypeSampledImage) => {
            vk::DescriptorType::COMBINED_IMAGE_SAMPLER
        }
        // The operand that SPIR-V calls `Sampled` is 1 for a texture, and 2 for a storage image.
        (StorageClass::UniformConstant, Op::TypeImage) => match its_type.operands.get(5)? {
            Operand::LiteralBit32(1) => vk::DescriptorType::SAMPLED_IMAGE,
            _ => vk::DescriptorType::STORAGE_IMAGE,
        },
        (StorageClass::UniformConstant, Op::TypeAccelerationStructureKHR) => {
            vk::DescriptorType::ACCELERATION_STRUCTURE_KHR
        }
        _ => return None,
    };
    let name_where = |wanted: &[Operand]| {
        module.debug_names.iter().find_map(|name| match name.operands.split_last()? {
            (Operand::LiteralString(name), target) if target == wanted && !name.is_empty() => {
                Some(name.clone())
            }
            _ => None,
        })
    };
    let name = name_where(&[Operand::IdRef(pointee), Operand::LiteralBit32(0)])
        .or_else(|| name_where(&[Operand::IdRef(variable)]))?;
    Some(ResourceSlot { name, binding, kind })
}

fn definition(module: &Module, id: Word) -> Option<&Instruction> {
    module.types_global_values.iter().find(|instruction| instruction.result_id == Some(id))
}

/// The byte offsets of the members of the struct or block called `name`.
#[cfg(test)]
pub fn member_offsets(spirv: &[u32], name: &str) -> Vec<usize> {
    let module = rspirv::dr::load_words(spirv).unwrap();
    let named = module.debug_names.iter().find(|entry| entry.operands[1] == name.into()).unwrap();
    let offsets =
        module.annotations.iter().filter_map(|annotation| match &annotation.operands[..] {
            [owner, _, Operand::Decoration(Decoration::Offset), offset]
                if *owner == named.operands[0] =>
            {
                Some(offset.unwrap_literal_bit32() as usize)
            }
            _ => None,
        });
    offsets.collect()
}

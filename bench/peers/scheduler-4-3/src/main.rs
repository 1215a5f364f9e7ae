//! Each subcommand plays one part against Ringpack, prints lines on standard output, and panics at anything wrong.

mod layout;
mod scheduler;
mod validator;

use rts_alloc::Allocator;

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["layout", folder] => layout::print(folder.as_ref()),
        ["validator", socket, transactions] => validator::run(socket, &read_transactions(transactions)),
        ["scheduler", socket, own] => scheduler::run(socket, &read_transactions(own)),
        _ => panic!("unknown arguments {arguments:?}"),
    }
}

/// The file holds each transaction after its length as two bytes.
fn read_transactions(path: &str) -> Vec<Vec<u8>> {
    let mut bytes = std::fs::read(path).unwrap().into_iter();
    std::iter::from_fn(|| {
        let length = u16::from_le_bytes([bytes.next()?, bytes.next()?]);
        Some(bytes.by_ref().take(length.into()).collect())
    })
    .collect()
}

/// Puts values in a new block of the arena, and gives its offset.
fn put<T: Copy>(allocator: &Allocator, values: &[T]) -> usize {
    let block = allocator.allocate(size_of_val(values) as u32).expect("room in the arena");
    // SAFETY: the block is ours, large enough, and aligned to 256 bytes.
    unsafe {
        std::ptr::copy_nonoverlapping(values.as_ptr(), block.as_ptr().cast(), values.len());
        allocator.offset(block)
    }
}

fn get<T: Copy>(allocator: &Allocator, offset: usize, count: impl Into<usize>) -> Vec<T> {
    // SAFETY: the side under test is trusted to name a real block, as Agave trusts it.
    (0..count.into()).map(|index| unsafe { allocator.ptr_from_offset(offset).cast::<T>().add(index).read() }).collect()
}

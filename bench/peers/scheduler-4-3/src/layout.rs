//! Prints bytes that the crates write, as JSON. A copy is the tests' fixture.

use {
    agave_scheduler_bindings::{pack_message_flags::*, worker_message_types::*, *},
    agave_scheduling_utils::handshake::{ClientLogon, client, server::Server},
    rts_alloc::Allocator,
    std::{
        fs::File,
        io::{Read, Write},
        mem::MaybeUninit,
        os::unix::net::{UnixListener, UnixStream},
        path::Path,
        time::Duration,
    },
};

fn hex(bytes: &[u8]) -> String {
    format!("\"{}\"", bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>())
}

/// A struct's bytes, with the given fields set and all else zero, padding too.
macro_rules! sample {
    ($name:ty: $($($field:ident).+ = $value:expr),+) => {{
        let mut memory = MaybeUninit::<$name>::zeroed();
        // SAFETY: all the fields are integers, and writing one leaves the zeroed padding alone.
        unsafe {
            $((*memory.as_mut_ptr()).$($field).+ = $value;)+
            hex(std::slice::from_raw_parts(memory.as_ptr().cast(), size_of::<$name>()))
        }
    }};
}

fn create(path: &Path) -> File {
    File::options().read(true).write(true).create_new(true).open(path).unwrap()
}

/// A ring of four u64 slots after 1 to 3 were written and one was read.
fn ring(path: &Path) -> String {
    let file = create(path);
    // SAFETY: the file is new, and both ends are here.
    let mut producer = unsafe { shaq::spsc::Producer::create(&file, shaq::spsc::minimum_file_size::<u64>(4)) }.unwrap();
    let mut consumer = unsafe { shaq::spsc::Consumer::<u64>::join(&file) }.unwrap();
    (1..=3u64).for_each(|value| producer.try_write(value).unwrap());
    producer.commit();
    consumer.sync();
    consumer.try_read().unwrap();
    consumer.finalize();
    hex(&std::fs::read(path).unwrap())
}

/// An arena of 64 MiB in which another handle has freed blocks 0, 1 and 3: the offsets, and FNV-1a of all of it.
fn arena(path: &Path) -> String {
    let file = create(path);
    // SAFETY: the file is new, and every offset freed was allocated here and is freed once.
    let offsets = unsafe {
        let (owner, other) = (Allocator::create(&file, 64 << 20, 5, 2 << 20).unwrap(), Allocator::join(&file).unwrap());
        let offsets = [1, 256, 200, 1232, 4096].map(|size| owner.offset(owner.allocate(size).unwrap()));
        [0, 1, 3].into_iter().for_each(|index| other.free_offset(offsets[index]));
        // Dropping a handle would mark it unclaimed.
        std::mem::forget((owner, other));
        offsets
    };
    let used = &std::fs::read(path).unwrap()[..offsets[4]];
    let hash = used.iter().fold(0x811c9dc5u32, |hash, &byte| (hash ^ byte as u32).wrapping_mul(0x01000193));
    format!("{{\"offsets\":{offsets:?},\"hash\":{hash}}}")
}

/// The start of what the client sends, and what the server answers to handshake 7.
fn handshake(folder: &Path) -> (String, String) {
    let logon = ClientLogon {
        worker_count: 3,
        allocator_size: 64 << 20,
        allocator_handles: 1,
        tpu_to_pack_capacity: 1000,
        progress_tracker_capacity: 20,
        pack_to_worker_capacity: 30,
        worker_to_pack_capacity: 40,
        flags: 0,
    };
    let listener = UnixListener::bind(folder.join("listener")).unwrap();
    assert!(client::connect(folder.join("listener"), logon, Duration::from_millis(10)).is_err());
    let mut sent = [0; 1024];
    listener.accept().unwrap().0.read_exact(&mut sent).unwrap();
    let logon = hex(&sent[..66]);

    let mut server = Server::new(folder.join("server")).unwrap();
    let mut stream = UnixStream::connect(folder.join("server")).unwrap();
    sent[0] = 7;
    stream.write_all(&sent).unwrap();
    assert!(server.accept().is_err());
    let mut refusal = Vec::new();
    stream.read_to_end(&mut refusal).unwrap();
    (logon, hex(&refusal))
}

pub fn print(folder: &Path) {
    let (logon, refusal) = handshake(folder);
    let parts = [
        ("logon", logon),
        ("refusal", refusal),
        ("ring", ring(&folder.join("ring"))),
        ("arena", arena(&folder.join("arena"))),
        ("transaction", sample!(TpuToPackMessage: transaction.offset = 1, transaction.length = 2, flags = 4)),
        (
            "progress",
            sample!(ProgressMessage: leader_state = LEADER_READY, current_slot_progress = 1, epoch = 2, current_slot = 3,
                next_leader_slot = 4, leader_range_end = 5, remaining_cost_units = 6, latest_blockhash = [7; 32]),
        ),
        (
            "execute",
            sample!(PackToWorkerMessage: flags = EXECUTE | execution_flags::ALL_OR_NOTHING, max_working_slot = 1,
                batch.num_transactions = 2, batch.transactions_offset = 3),
        ),
        (
            "check",
            sample!(PackToWorkerMessage: max_working_slot = u64::MAX, batch.num_transactions = 2,
                flags = CHECK | check_flags::STATUS_CHECKS | check_flags::LOAD_ADDRESS_LOOKUP_TABLES,
                batch.transactions_offset = 3),
        ),
        (
            "reply",
            sample!(WorkerToPackMessage: batch.num_transactions = 3, batch.transactions_offset = 4,
                processed_code = processed_codes::MAX_WORKING_SLOT_EXCEEDED, responses.tag = CHECK_RESPONSE,
                responses.num_transaction_responses = 5, responses.transaction_responses_offset = 6),
        ),
        (
            "executionResponse",
            sample!(ExecutionResponse: execution_slot = 1, not_included_reason = not_included_reasons::ACCOUNT_IN_USE,
                cost_units = 2, fee_payer_balance = 3),
        ),
        (
            "checkResponse",
            sample!(CheckResponse: parsing_and_sanitization_flags = 1, status_check_flags = 2,
                fee_payer_balance_flags = 3, resolve_flags = 4, included_slot = 5, balance_slot = 6,
                fee_payer_balance = 7, resolution_slot = 8, min_alt_deactivation_slot = 9,
                resolved_pubkeys.offset = 10, resolved_pubkeys.num_pubkeys = 11),
        ),
    ];
    println!("{{{}}}", parts.map(|(name, value)| format!("\"{name}\":{value}")).join(","));
}

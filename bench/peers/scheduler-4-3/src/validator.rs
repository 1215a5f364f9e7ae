//! A simulated validator on the crate's server. It executes nothing and is always leader: it hands over transactions
//! without lookups, passes their checks, and calls each one included when asked. It ends once all memory is back.

use {
    crate::{get, put},
    agave_scheduler_bindings::{pack_message_flags::*, worker_message_types::*, *},
    agave_scheduling_utils::handshake::server::Server,
    rts_alloc::Allocator,
    std::{
        collections::HashSet,
        thread,
        time::{Duration, Instant},
    },
};

/// In steps of 5%, of slots of 100 ms.
fn progress(step: u64) -> ProgressMessage {
    ProgressMessage {
        leader_state: LEADER_READY,
        current_slot_progress: (step % 20 * 5) as u8,
        epoch: 0,
        current_slot: step / 20,
        next_leader_slot: step / 20 + 1,
        leader_range_end: u64::MAX,
        remaining_cost_units: 50_000_000,
        latest_blockhash: [1; 32],
    }
}

fn is_all_freed(allocator: &Allocator) -> bool {
    allocator.clean_remote_free_lists();
    allocator.outstanding_allocation_bytes() == 0
}

pub fn run(socket: &str, transactions: &[Vec<u8>]) {
    let mut server = Server::new(socket).unwrap();
    println!("listening");
    let mut refusals = 0;
    let mut session = loop {
        match server.accept() {
            Ok(session) => break session,
            Err(_) => refusals += 1,
        }
    };
    let tpu = &mut session.tpu_to_pack;
    for bytes in transactions {
        let transaction = SharableTransactionRegion { offset: put(&tpu.allocator, bytes), length: bytes.len() as u32 };
        tpu.producer.try_write(TpuToPackMessage { transaction, flags: 0, src_addr: [0; 16] }).expect("room");
    }
    tpu.producer.commit();

    let mut unchecked: HashSet<Vec<u8>> = transactions.iter().cloned().collect();
    let mut waiting = unchecked.clone();
    let (start, mut last_step) = (Instant::now(), None);
    while !(is_all_freed(&tpu.allocator) && session.workers.iter().all(|worker| is_all_freed(&worker.allocator))) {
        assert!(start.elapsed().as_secs() < 60, "{} transactions wait, or a block was never freed", waiting.len());
        let step = start.elapsed().as_millis() as u64 / 5;
        if last_step.replace(step) != Some(step) {
            session.progress_tracker.sync();
            session.progress_tracker.try_write(progress(step)).expect("the scheduler drains its progress messages");
            session.progress_tracker.commit();
        }
        for worker in &mut session.workers {
            let allocator = &worker.allocator;
            worker.pack_to_worker.sync();
            worker.worker_to_pack.sync();
            while let Some(&PackToWorkerMessage { flags, max_working_slot, batch }) = worker.pack_to_worker.try_read() {
                assert!((1..=64).contains(&batch.num_transactions) && flags < 16);
                let regions =
                    get::<SharableTransactionRegion>(allocator, batch.transactions_offset, batch.num_transactions);
                let members = regions.iter().map(|region| get::<u8>(allocator, region.offset, region.length as usize));
                let check = |bytes| {
                    let answered = |flag: u16| if flags & flag == 0 { 0 } else { 0b11 };
                    unchecked.remove(&bytes);
                    CheckResponse {
                        status_check_flags: answered(check_flags::STATUS_CHECKS),
                        fee_payer_balance_flags: answered(check_flags::LOAD_FEE_PAYER_BALANCE),
                        resolve_flags: answered(check_flags::LOAD_ADDRESS_LOOKUP_TABLES),
                        fee_payer_balance: 1 << 40,
                        min_alt_deactivation_slot: u64::MAX,
                        // SAFETY: all the fields are integers.
                        ..unsafe { std::mem::zeroed() }
                    }
                };
                let execute = |bytes| {
                    assert!(waiting.remove(&bytes), "a transaction came twice, or was changed");
                    let execution_slot = step / 20;
                    ExecutionResponse {
                        execution_slot,
                        not_included_reason: 0,
                        cost_units: 1500,
                        fee_payer_balance: 1 << 40,
                    }
                };
                let (processed_code, tag, offset) = if step / 20 > max_working_slot {
                    (processed_codes::MAX_WORKING_SLOT_EXCEEDED, 0, 0)
                } else if flags & EXECUTE == 0 {
                    (
                        processed_codes::PROCESSED,
                        CHECK_RESPONSE,
                        put(allocator, &members.map(check).collect::<Vec<_>>()),
                    )
                } else {
                    (
                        processed_codes::PROCESSED,
                        EXECUTION_RESPONSE,
                        put(allocator, &members.map(execute).collect::<Vec<_>>()),
                    )
                };
                let responses = TransactionResponseRegion {
                    tag,
                    num_transaction_responses: batch.num_transactions,
                    transaction_responses_offset: offset,
                };
                let reply = WorkerToPackMessage { batch, processed_code, responses };
                worker.worker_to_pack.try_write(reply).expect("the scheduler drains its replies");
            }
            worker.pack_to_worker.finalize();
            worker.worker_to_pack.commit();
        }
        thread::sleep(Duration::from_micros(500));
    }
    println!("{{\"waiting\":{},\"unchecked\":{},\"refusals\":{refusals}}}", waiting.len(), unchecked.len());
}

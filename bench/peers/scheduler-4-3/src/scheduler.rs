//! A scheduler on the crate's client, with one worker. Each batch is checked and executed back to back on that
//! worker's ring, so the replies must come in order. It adds transactions of its own to those that it is given. It
//! runs until its standard input closes, then prints what it saw.

use {
    crate::{get, put},
    agave_scheduler_bindings::{pack_message_flags::*, worker_message_types::*, *},
    agave_scheduling_utils::handshake::{ClientLogon, client},
    std::{collections::VecDeque, io::Read, thread, time::Duration},
};

const ALL_CHECKS: u16 =
    check_flags::STATUS_CHECKS | check_flags::LOAD_FEE_PAYER_BALANCE | check_flags::LOAD_ADDRESS_LOOKUP_TABLES;

pub fn run(socket: &str, own: &[Vec<u8>]) {
    let logon = ClientLogon {
        worker_count: 1,
        allocator_size: 256 << 20,
        allocator_handles: 1,
        tpu_to_pack_capacity: 4096,
        progress_tracker_capacity: 128,
        pack_to_worker_capacity: 2,
        worker_to_pack_capacity: 2,
        flags: 0,
    };
    let mut session = client::connect(socket, logon, Duration::from_secs(10)).expect("a logon");
    let (allocator, worker) = (&session.allocators[0], &mut session.workers[0]);
    // SAFETY: every call frees a block that the protocol has made ours, once.
    let free = |offset| unsafe { allocator.free_offset(offset) };
    let input = thread::spawn(|| std::io::stdin().read(&mut [0]));
    let region =
        |bytes: &Vec<u8>| SharableTransactionRegion { offset: put(allocator, bytes), length: bytes.len() as u32 };
    let mut ready: VecDeque<_> = own.iter().map(region).collect();
    let mut expected = VecDeque::new();
    let (mut slot, mut leading, mut full_slot) = (0, false, None);
    let (mut included, mut looked_up) = (0, 0);

    while !input.is_finished() {
        session.progress_tracker.sync();
        while let Some(progress) = session.progress_tracker.try_read() {
            (slot, leading) = (progress.current_slot, progress.leader_state == LEADER_READY);
        }
        session.progress_tracker.finalize();
        session.tpu_to_pack.sync();
        while let Some(message) = session.tpu_to_pack.try_read() {
            ready.push_back(message.transaction);
        }
        session.tpu_to_pack.finalize();

        worker.worker_to_pack.sync();
        while let Some(&WorkerToPackMessage { batch, processed_code, responses }) = worker.worker_to_pack.try_read() {
            assert_eq!((processed_code, Some(responses.tag)), (processed_codes::PROCESSED, expected.pop_front()));
            assert_eq!(responses.num_transaction_responses, batch.num_transactions);
            let (offset, count) = (responses.transaction_responses_offset, batch.num_transactions);
            if responses.tag == CHECK_RESPONSE {
                for response in get::<CheckResponse>(allocator, offset, count) {
                    assert_eq!((response.status_check_flags, response.resolve_flags), (0b11, 0b11), "{response:?}");
                    assert!(response.fee_payer_balance > 0 && response.min_alt_deactivation_slot == u64::MAX);
                    if response.resolved_pubkeys.num_pubkeys > 0 {
                        free(response.resolved_pubkeys.offset);
                        looked_up += 1;
                    }
                }
            } else {
                let regions = get::<SharableTransactionRegion>(allocator, batch.transactions_offset, count);
                for (region, response) in regions.into_iter().zip(get::<ExecutionResponse>(allocator, offset, count)) {
                    use not_included_reasons::*;
                    match response.not_included_reason {
                        NONE => {
                            included += 1;
                            free(region.offset);
                        }
                        BANK_NOT_AVAILABLE => ready.push_back(region),
                        WOULD_EXCEED_MAX_BLOCK_COST_LIMIT | WOULD_EXCEED_MAX_ACCOUNT_COST_LIMIT => {
                            full_slot = Some(response.execution_slot);
                            ready.push_back(region);
                        }
                        reason => panic!("a transaction was left out for reason {reason}"),
                    }
                }
                free(batch.transactions_offset);
            }
            free(offset);
        }
        worker.worker_to_pack.finalize();

        if leading && full_slot != Some(slot) && expected.is_empty() && !ready.is_empty() {
            let regions: Vec<_> = ready.drain(..ready.len().min(MAX_TRANSACTIONS_PER_MESSAGE)).collect();
            let transactions_offset = put(allocator, &regions);
            let batch = SharableTransactionBatchRegion { num_transactions: regions.len() as u8, transactions_offset };
            worker.pack_to_worker.sync();
            for (flags, tag) in [(CHECK | ALL_CHECKS, CHECK_RESPONSE), (EXECUTE, EXECUTION_RESPONSE)] {
                let request = PackToWorkerMessage { flags, max_working_slot: u64::MAX, batch };
                worker.pack_to_worker.try_write(request).expect("room for a request");
                expected.push_back(tag);
            }
            worker.pack_to_worker.commit();
        }
        thread::sleep(Duration::from_micros(500));
    }
    println!("{{\"included\":{included},\"lookedUp\":{looked_up}}}");
}

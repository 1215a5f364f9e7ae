// What a program needs of Solana's ABI: its input, and two system calls.
#pragma once

typedef unsigned char u8;
typedef unsigned int u32;
typedef unsigned long long u64;

// Clang's BPF target passes no struct by value, and allows 512 bytes of stack to a function.
#define INLINE static inline __attribute__((always_inline))
#define OWN_FRAME static __attribute__((noinline))

typedef struct {
  u64 words[4];
} Key;

typedef struct {
  const void *start;
  u64 length;
} Slice;

#define NOT_A_DUPLICATE 0xff
/** Bytes after each account's data, into which a program may grow it. */
#define GROWTH_ROOM 10240

/** An account as the loader serialises it. After `data` come GROWTH_ROOM, padding to 8 bytes, and the rent epoch. */
typedef struct {
  u8 duplicate_of;
  u8 is_signer;
  u8 is_writable;
  u8 is_executable;
  u32 padding;
  Key key;
  Key owner;
  u64 lamports;
  u64 data_length;
  u8 data[];
} Account;

/** What follows the accounts in the input. */
typedef struct {
  Slice data;
  const Key *program;
} Call;

typedef struct {
  const Key *key;
  u8 is_writable;
  u8 is_signer;
} AccountMeta;

typedef struct {
  const Key *program;
  Slice metas;
  Slice data;
} Instruction;

/** An account as a CPI takes it. */
typedef struct {
  const Key *key;
  u64 *lamports;
  u64 data_length;
  u8 *data;
  const Key *owner;
  u64 rent_epoch;
  u8 is_signer;
  u8 is_writable;
  u8 is_executable;
} AccountInfo;

typedef struct {
  u64 slot;
  u64 epoch_start_timestamp;
  u64 epoch;
  u64 leader_schedule_epoch;
  u64 unix_timestamp;
} Clock;

/** Each signer is a slice of seeds, and each seed a slice of bytes. */
u64 sol_invoke_signed_c(const Instruction *, const AccountInfo *, u64 info_count, const Slice *signers,
                        u64 signer_count);
u64 sol_get_clock_sysvar(Clock *);

INLINE _Bool same_key(const Key *left, const Key *right) {
  u64 difference = 0;
  for (u64 word = 0; word < 4; word++) difference |= left->words[word] ^ right->words[word];
  return difference == 0;
}

INLINE u64 *rent_epoch_of(Account *account) {
  return (u64 *)(account->data + ((account->data_length + GROWTH_ROOM + 7) & ~7ull));
}

/** Returns false unless the instruction has exactly `count` accounts, all different. */
INLINE _Bool read_input(u8 *input, Account **accounts, u64 count, Call *call) {
  u64 *next = (u64 *)input;
  if (*next++ != count) return 0;
  for (u64 index = 0; index < count; index++) {
    accounts[index] = (Account *)next;
    if (accounts[index]->duplicate_of != NOT_A_DUPLICATE) return 0;
    next = rent_epoch_of(accounts[index]) + 1;
  }
  call->data.length = *next++;
  call->data.start = next;
  call->program = (const Key *)((u8 *)next + call->data.length);
  return 1;
}

INLINE AccountInfo info_of(Account *account) {
  return (AccountInfo){
      .key = &account->key,
      .lamports = &account->lamports,
      .data_length = account->data_length,
      .data = account->data,
      .owner = &account->owner,
      .rent_epoch = *rent_epoch_of(account),
      .is_signer = account->is_signer,
      .is_writable = account->is_writable,
      .is_executable = account->is_executable,
  };
}

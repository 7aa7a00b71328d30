/* For runtime models written in C. docs/models.md explains them, and src/ir/contract.rs has each primitive. */
#ifndef THREADPROOF_MODEL_H
#define THREADPROOF_MODEL_H

#include <threadproof.h>

/* Wide enough for any integer parameter. The analysis converts from the width that the program declares. */
typedef long long tp_int;

/* Constants about the program, each 0 where it does not tell. The model's text must spell out each name. */

/* The program uses this function and has no body for it. Write the name right here, not through another macro. */
#define tp_calls(function) TP_FACT(TP_CALLS_##function)
/* The program defines this function or variable, outside the kernel that the model replaces. */
#define tp_defines(name) TP_FACT(TP_DEFINES_##name)
/* As the program declares a function that it calls. The size is that of an integer. */
#define tp_parameter_count(function) TP_FACT(TP_PARAMETERS_##function)
#define tp_parameter_size(function, index) TP_FACT(TP_PARAMETER_##function##__##index)
/* The project's macros. The second yields `otherwise` unless the macro is an integer constant. */
#define tp_has_macro(name) TP_FACT(TP_HAS_MACRO_##name)
#define tp_macro(name, otherwise) TP_SECOND(TP_MACRO_##name, otherwise, ~)
/* A type is named by its typedef or its tag. */
#define tp_sizeof(type) TP_FACT(TP_SIZE_##type)
#define tp_is_pointer(type) TP_FACT(TP_POINTER_##type)
#define tp_offsetof(type, member) TP_FACT(TP_OFFSET_##type##__##member)
#define tp_member_size(type, member) TP_FACT(TP_SIZE_##type##__##member)
#define tp_member_is_pointer(type, member) TP_FACT(TP_POINTER_##type##__##member)
/* `kin` is the enumeration's type, or another of its enumerators. */
#define tp_enumerator(kin, name) TP_FACT(TP_VALUE_##kin##__##name)
#define tp_has_enumerator(kin, name) TP_THIRD(TP_VALUE_##kin##__##name, 1, 0, ~)

/* At file scope: unless --scheduler says otherwise, the program runs on one processor under strict priorities. */
#define TP_PRIORITY_SCHEDULER const char tp_priority_scheduler = 1
/* At file scope: it runs on several, even if its target is a microcontroller. */
#define TP_PARALLEL_SCHEDULER const char tp_parallel_scheduler = 1

/* No write through an unknown pointer changes this variable, nor a record. List that as an assumption. */
#define TP_OWN __attribute__((section("__TP,tp_own")))
/* As _Thread_local, also on targets that lack it. */
#define TP_THREAD_LOCAL __attribute__((section("__TP,tp_thread_local")))

/* Reports, at the user's call. Each argument is a string literal. */
#define tp_assumption(text) TP_SAY(__COUNTER__, "tp_assumption:" text)
#define tp_unsupported(construct) TP_SAY(__COUNTER__, "tp_unsupported:" construct)
#define tp_fail(rule, text) TP_SAY(__COUNTER__, "tp_fail:" rule ":" text)

/* 0 or 1, and any value in [low, high]. */
int tp_choice(void);
tp_int tp_any(tp_int low, tp_int high);
/* Whether the analysis knows the pointer to be one certain number, such as null. */
int tp_is_one_value(const void *value);
/* This execution goes no further, with no error. */
void tp_stop(void);

/* The program's memory. Each access is checked, races included. Loads are signed. */
void tp_valid(const void *address, tp_int bytes);
tp_int tp_room(const void *address);
void tp_read(const void *address, tp_int bytes);
void tp_write(void *address, tp_int bytes);
void tp_copy(void *to, const void *from, tp_int bytes);
void tp_fill(void *to, int byte, tp_int bytes);
void tp_clobber(void *address);
tp_int tp_load(const void *address, tp_int bytes);
void *tp_load_pointer(const void *address, tp_int bytes);
void tp_store(void *address, tp_int bytes, tp_int value);
void tp_store_pointer(void *address, tp_int bytes, const void *value);
tp_int tp_length(const char *text, tp_int limit);
int tp_compare_strings(const char *first, const char *second);
/* Memory of unknown size and contents, whose accesses are trusted. */
void *tp_outside_memory(void);

/* The model's own memory, where threads share it. These accesses never race. */
tp_int tp_peek(const void *address, tp_int bytes);
void tp_poke(void *address, tp_int bytes, tp_int value);
void *tp_peek_pointer(const void *address, tp_int bytes);
void tp_poke_pointer(void *address, tp_int bytes, const void *value);
void tp_post(void *own, const void *from, tp_int bytes);
void tp_fetch(void *to, const void *own, tp_int bytes);
/* The bytes hold no value at all, so that they yield only what is put there later. */
void tp_vacate(void *own, tp_int bytes);
/* As tp_poke and tp_peek, but a thread that fetches a pointer also sees what was written before it was posted. */
void tp_post_value(void *own, tp_int bytes, tp_int value);
void tp_post_pointer(void *own, tp_int bytes, const void *value);
tp_int tp_fetch_value(const void *own, tp_int bytes);
void *tp_fetch_pointer(const void *own, tp_int bytes);
/* As the three posts, but the earlier values stay too. */
void tp_add(void *own, const void *from, tp_int bytes);
void tp_add_value(void *own, tp_int bytes, tp_int value);
void tp_add_pointer(void *own, tp_int bytes, const void *value);

/* The heap. Neither fails. A record is vacant, and each chain of calls that allocates one has its own. */
void *tp_allocate(__SIZE_TYPE__ bytes);
void *tp_allocate_record(__SIZE_TYPE__ bytes);
void tp_free(void *block);
/* A block must go back to the allocator that it came from. They count from 1 to 4, and 0 is that of malloc. */
void *tp_allocate_from(int allocator, __SIZE_TYPE__ bytes);
void tp_free_to(int allocator, void *block);
/* For an object that the model only marks as deleted. All uses that follow from one deletion are one finding. */
void tp_delete(const void *handle);
void tp_use_deleted(const void *handle);
/* Yields the handle without null. The uses of one object's handle that may find null are one finding. */
void *tp_check_handle(const void *handle);
/* Calls the function with one of the objects that the pointer may name, or not at all. Each is analysed apart. */
void tp_call_each(void (*function)(void *), void *objects);

/* Threads. These three yield a handle. With `fifo`, no thread of equal priority preempts the new one. */
void *tp_spawn(const void *body, void *argument, tp_int priority, int fifo);
/* It starts at tp_start, as does an interrupt handler. */
void *tp_declare_task(const void *body, void *argument, tp_int priority, int fifo);
void *tp_declare_handler(const void *body, tp_int priority);
/* As tp_start, but the caller runs on beside the threads. */
void tp_start_and_go_on(void);
void *tp_current_thread(void);
/* The handle that tp_spawn or tp_declare_task will yield later in this same call. */
void *tp_next_thread(const void *body);
/* An index for a table of threads. It is 0 only for the first thread, and a thread's instances share one. */
#define TP_MOST_THREADS 4096
int tp_thread_number(void *thread);
int tp_own_thread_number(void);
void tp_exit_thread(void);
/* The thread may end at any point; may start again after its end; may be cut off in the middle of a step. */
void tp_cancel(void *thread);
void tp_restart(void *thread);
void tp_suspend(void *thread);
/* Whether any thread may call tp_cancel on the caller. */
int tp_may_be_cancelled(void);
/* A thread of equal priority may preempt this one after all. */
void tp_slice(void *thread);
/* Whether the analysis uses the priority scheduler. Under the other, masks protect nothing. */
int tp_has_priorities(void);
void tp_set_priority(void *thread, tp_int priority, int fifo);
void tp_lock_preemption(int on);
tp_int tp_own_priority(void);
/* A thread of this priority may do the steps between these two calls for the caller. The second is a blocking point. */
#define TP_ABOVE_ALL 0x7fffffffL
void tp_borrow_priority(tp_int priority);
void tp_return_priority(void);
/* Whether another thread may touch what the address points to. */
int tp_is_shared(const void *address);
/* It is an error if the thread's function returns. */
void tp_forbid_return(void *thread);
/* The local variables of all calls in progress end, as when a kernel resets the stack pointer. */
void tp_end_frames(void);

/* Interrupts. On Cortex-M, the priority byte n is the priority -n. A spawned handler may run at once. */
void *tp_spawn_handler(const void *body, tp_int priority);
int tp_in_handler(void);
int tp_interrupts_are_disabled(void);
/* A threshold masks all tasks, and the handlers of at most this priority. */
void tp_set_threshold(tp_int priority);
void tp_clear_threshold(void);
int tp_has_threshold(void);

/* Recursive mutexes, released by tp_unlock. tp_take is a try or timed lock that succeeds, and cannot deadlock. */
/* Under the last protocol, a holder keeps an inherited priority until it has released all such mutexes. */
enum tp_protocol { TP_NO_PROTOCOL, TP_INHERITANCE, TP_CEILING, TP_LASTING_INHERITANCE };
void tp_acquire(const void *mutex, int protocol, tp_int ceiling);
void tp_take(const void *mutex, int protocol, tp_int ceiling);
int tp_holds(const void *mutex);

/* A semaphore is a mutex if it starts at no more than 1 and only its holder gives it. */
void tp_semaphore_init(const void *semaphore, tp_int count);
/* The first waits for ever. The second never waits: call tp_yield before it for a timeout. */
void tp_semaphore_wait(const void *semaphore);
void tp_semaphore_take(const void *semaphore);
void tp_semaphore_give(const void *semaphore);
int tp_semaphore_is_taken(const void *semaphore);

/* For the deadlock check: the caller waits with no time limit until some thread wakes this address. Neither yields. */
void tp_wait_for(const void *event);
void tp_wake(const void *event);
/* The same where nothing ends the wait, and where it takes all the threads that ever meet at this address. */
void tp_wait_for_ever(void);
void tp_meet(const void *barrier);

/* A fact that is known is a macro of two arguments, `~, VALUE`, which moves the others one place on. */
#define TP_FACT(fact) TP_SECOND(fact, 0, ~)
#define TP_SECOND(...) TP_PICK_SECOND(__VA_ARGS__)
#define TP_THIRD(...) TP_PICK_THIRD(__VA_ARGS__)
#define TP_PICK_SECOND(first, second, ...) (second)
#define TP_PICK_THIRD(first, second, third, ...) (third)

/* The text travels as the name of a function. */
#define TP_SAY(number, text) TP_SAY_AS(number, text)
#define TP_SAY_AS(number, text)                      \
  __extension__({                                    \
    extern void tp_say_##number(void) __asm__(text); \
    tp_say_##number();                               \
  })

#endif

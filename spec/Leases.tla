-------------------------------- MODULE Leases --------------------------------
(* When a node claims the token and when it drops the claim, which Token.tla  *)
(* leaves open. The models of the protocol have a last commit, after which    *)
(* nobody starves; here a rival commits for ever.                             *)
(*                                                                            *)
(* One long transaction meets that rival, and every commit collides with it.  *)
(* Taking the token is one step, since Model.tla shows that a claim gets it.  *)
(* The kernel's side is ref-kernel/protocol/contention.ts.                    *)
EXTENDS Naturals

CONSTANTS
    MaxWork,    \* the longest transaction that ends, in ticks
    Patience,   \* the collisions after which it claims the token
    MaxLease    \* the kernel has no such bound; it is at least MaxWork

VARIABLES
    work,       \* the ticks that the long transaction needs, or Endless
    done,       \* the ticks that this attempt has had
    collisions,
    lease,      \* the length of its next lease
    left,       \* what is left of the lease under which it runs, or 0
    pause,      \* the ticks before it may claim again
    last        \* who committed in the last step: "long", "rival" or "nobody"

vars == <<work, done, collisions, lease, left, pause, last>>

Endless == MaxWork + 1
Min(a, b) == IF a < b THEN a ELSE b
Guarded == left > 0
Starving == done = 0 /\ collisions = Patience /\ pause = 0 /\ ~Guarded
Finished == work # Endless /\ done = work

Init ==
    /\ work \in 1..Endless
    /\ done = 0 /\ collisions = 0 /\ lease = 1 /\ left = 0 /\ pause = 0
    /\ last = "nobody"

\* An attempt of a starving transaction does not begin before it has the token.
Guard ==
    /\ Starving
    /\ left' = lease
    /\ last' = "nobody"
    /\ UNCHANGED <<work, done, collisions, lease, pause>>

\* An expiry doubles the next lease, and first gives the rival as long as this one.
Tick ==
    /\ ~Starving /\ ~Finished
    /\ done' = Min(done + 1, MaxWork)
    /\ IF left = 1 /\ (work = Endless \/ done + 1 < work)
       THEN left' = 0 /\ pause' = lease /\ lease' = Min(2 * lease, MaxLease)
       ELSE /\ left' = IF left > 1 THEN left - 1 ELSE left
            /\ pause' = IF pause > 0 THEN pause - 1 ELSE 0
            /\ UNCHANGED lease
    /\ last' = "nobody"
    /\ UNCHANGED <<work, collisions>>

LongCommit ==
    /\ Finished
    /\ done' = 0 /\ collisions' = 0 /\ lease' = 1 /\ left' = 0 /\ pause' = 0
    /\ last' = "long"
    /\ UNCHANGED work

RivalCommit ==
    /\ ~Guarded
    /\ done' = 0
    /\ collisions' = Min(collisions + 1, Patience)
    /\ last' = "rival"
    /\ UNCHANGED <<work, lease, left, pause>>

Next == Guard \/ Tick \/ LongCommit \/ RivalCommit

\* The rival's fairness is strong because the PageServer's queue remembers its claim while it must wait.
FairSpec == Init /\ [][Next]_vars /\ WF_vars(Guard \/ Tick \/ LongCommit) /\ SF_vars(RivalCommit)

LongCommits == []<>(work = Endless \/ last = "long")

RivalCommits == []<>(last = "rival")
===============================================================================

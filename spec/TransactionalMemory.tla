------------------------- MODULE TransactionalMemory -------------------------
(* What the cluster promises: one heap, changed by transactions that are     *)
(* serializable and opaque. Read this first. Protocol.tla refines it.        *)
(*                                                                           *)
(* Each node is always in a transaction, perhaps an empty one. It may look   *)
(* at a heap that is slightly old, but it only ever moves forward, and it    *)
(* writes only to the present. Messages, copies and the token are left out.  *)
EXTENDS Naturals, Sequences, TLC

CONSTANTS Nodes, Pages, Values

VARIABLES
    heap,     \* the result of all commits so far
    past,     \* past[n]: the earlier heaps that n has yet to leave behind, oldest first
    seen,     \* seen[n][p]: what n's transaction found in each page that it touched
    written   \* written[n]: the pages that it has changed

vars == <<heap, past, seen, written>>

Nothing == [p \in {} |-> 0]
View(n) == IF Len(past[n]) = 0 THEN heap ELSE Head(past[n])

Init ==
    /\ heap = [p \in Pages |-> 0]
    /\ past = [n \in Nodes |-> <<>>]
    /\ seen = [n \in Nodes |-> Nothing]
    /\ written = [n \in Nodes |-> {}]

End(n) ==
    /\ seen' = [seen EXCEPT ![n] = Nothing]
    /\ written' = [written EXCEPT ![n] = {}]

Read(n, p) ==
    /\ p \notin DOMAIN seen[n]
    /\ seen' = [seen EXCEPT ![n] = (p :> View(n)[p]) @@ seen[n]]
    /\ UNCHANGED <<heap, past, written>>

Write(n, p) ==
    /\ p \in DOMAIN seen[n]
    /\ written' = [written EXCEPT ![n] = written[n] \cup {p}]
    /\ UNCHANGED <<heap, past, seen>>

\* A node moves on by one commit. Its transaction survives only if all that it saw is still true.
Advance(n) ==
    /\ Len(past[n]) > 0
    /\ past' = [past EXCEPT ![n] = Tail(past[n])]
    /\ LET next == IF Len(past[n]) = 1 THEN heap ELSE past[n][2]
       IN  \/ End(n)
           \/ (\A p \in DOMAIN seen[n] : seen[n][p] = next[p]) /\ UNCHANGED <<seen, written>>
    /\ UNCHANGED heap

Commit(n, values) ==
    /\ Len(past[n]) = 0
    /\ heap' = values @@ heap
    /\ past' = [m \in Nodes |-> IF m = n THEN past[m] ELSE Append(past[m], heap)]
    /\ End(n)

\* An abort, or the commit of a transaction that only read: neither leaves a mark.
Finish(n) == End(n) /\ UNCHANGED <<heap, past>>

Next ==
    \E n \in Nodes :
        \/ \E p \in Pages : Read(n, p) \/ Write(n, p)
        \/ \E values \in [written[n] -> Values] : Commit(n, values)
        \/ Advance(n)
        \/ Finish(n)

Spec == Init /\ [][Next]_vars
==============================================================================

------------------------------ MODULE PageServer ------------------------------
(* The PageServer stores commits, announces their write sets, and lends the   *)
(* token to one node at a time, first come, first served.                     *)
EXTENDS State

\* The commit point. `before` is there for the invariants alone: no action reads it.
StoreCommit(m) ==
    /\ Arrives(m, "CommitRequest")
    /\ m.number = stored + 1
    /\ stored' = m.number
    /\ store' = m.values @@ store
    /\ log' = Append(log, [node |-> m.node, before |-> [p \in DOMAIN m.values |-> store[p]]])
    /\ Send(WriteSet(m.node, m.number, DOMAIN m.values))
    /\ UNCHANGED <<nodeVars, lenderVars>>

Forgotten == stored - Len(log)
Logged(number) == log[number - Forgotten]

\* It does not wait to be asked, since no gap shows a node that it has missed the last write set.
ResendWriteSet(number) ==
    /\ number > Forgotten
    /\ number <= stored
    /\ Send(WriteSet(Logged(number).node, number, DOMAIN Logged(number).before))
    /\ UNCHANGED <<nodeVars, serverVars>>

\* The kernel learns `applied` from the nodes' reports. They are left out: a late one only delays this step.
ForgetWriteSet(number) ==
    /\ number > Forgotten
    /\ \A n \in Nodes : applied[n] >= number
    /\ log' = SubSeq(log, number - Forgotten + 1, Len(log))
    /\ UNCHANGED <<networkVars, nodeVars, stored, store, lenderVars>>

QueueClaim(m) ==
    /\ Arrives(m, "TokenRequest")
    /\ m.turn = granted[m.node] + 1
    /\ \A i \in 1..Len(queue) : queue[i] # m.node
    /\ queue' = Append(queue, m.node)
    /\ UNCHANGED <<networkVars, nodeVars, storeVars, holder, lentAt, granted>>

GrantToken(n) ==
    /\ holder = Server
    /\ Len(queue) > 0
    /\ n = Head(queue)
    /\ holder' = n
    /\ lentAt' = stored
    /\ granted' = [granted EXCEPT ![n] = granted[n] + 1]
    /\ queue' = Tail(queue)
    /\ Send(TokenGrant(n, granted[n] + 1, stored))
    /\ UNCHANGED <<nodeVars, storeVars>>

ResendGrant(n) ==
    /\ holder = n
    /\ Send(TokenGrant(n, granted[n], lentAt))
    /\ UNCHANGED <<nodeVars, serverVars>>

RecallToken(n) ==
    /\ holder = n
    /\ Len(queue) > 0
    /\ Send(TokenRecall(n, granted[n]))
    /\ UNCHANGED <<nodeVars, serverVars>>

ReclaimToken(m) ==
    /\ Arrives(m, "TokenReturn")
    /\ m.node = holder
    /\ m.turn = granted[m.node]
    /\ holder' = Server
    /\ lentAt' = 0
    /\ UNCHANGED <<networkVars, nodeVars, storeVars, granted, queue>>
===============================================================================

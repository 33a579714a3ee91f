----------------------------- MODULE Transactions -----------------------------
(* A node's transaction: read set, shadows, commit, and what the write sets   *)
(* of other nodes do to it.                                                   *)
(*                                                                            *)
(* Write sets are applied in order, and one that names a page in the read set *)
(* restarts the transaction. So all that a transaction has read is true of    *)
(* the heap after commit applied[n].                                          *)
EXTENDS State

End(n) ==
    /\ reads' = [reads EXCEPT ![n] = {}]
    /\ shadow' = [shadow EXCEPT ![n] = NoPages]
    /\ awaited' = [awaited EXCEPT ![n] = {}]

Restored(n) == shadow[n] @@ copy[n]

\* The first touch of a page, which finds `value` there.
Read(n, p, value) ==
    /\ Running(n)
    /\ p \notin reads[n]
    /\ copy[n][p] # Absent
    /\ value = copy[n][p]
    /\ reads' = [reads EXCEPT ![n] = reads[n] \cup {p}]
    /\ UNCHANGED <<networkVars, memoryVars, shadow, awaited, tentative, tokenVars, serverVars>>

\* The first write to a page.
Write(n, p) ==
    /\ Running(n)
    /\ p \in reads[n]
    /\ p \notin Writes(n)
    /\ shadow' = [shadow EXCEPT ![n] = (p :> copy[n][p]) @@ shadow[n]]
    /\ copy' = [copy EXCEPT ![n][p] = Dirty]
    /\ UNCHANGED <<networkVars, applied, version, owned, reads, awaited, tentative, tokenVars, serverVars>>

Abort(n) ==
    /\ ~tentative[n]
    /\ copy' = [copy EXCEPT ![n] = Restored(n)]
    /\ End(n)
    /\ UNCHANGED <<networkVars, applied, version, owned, tentative, tokenVars, serverVars>>

\* It takes effect just after commit applied[n], so it needs neither token nor message.
CommitReadOnly(n) ==
    /\ Running(n)
    /\ Writes(n) = {}
    /\ End(n)
    /\ claim' = [claim EXCEPT ![n] = FALSE]
    /\ UNCHANGED <<networkVars, memoryVars, tentative, token, turn, latest, serverVars>>

\* `values` is what the written pages hold now. There are none if the transaction only printed.
\* The shadows stay, and are what others are served, until the PageServer has the commit.
Commit(n, values) ==
    /\ Running(n)
    /\ claim[n]
    /\ token[n] # "none"
    /\ applied[n] = latest[n]
    /\ DOMAIN values = Writes(n)
    /\ copy' = [copy EXCEPT ![n] = values @@ copy[n]]
    /\ tentative' = [tentative EXCEPT ![n] = TRUE]
    /\ claim' = [claim EXCEPT ![n] = FALSE]
    /\ latest' = [latest EXCEPT ![n] = latest[n] + 1]
    /\ Send(CommitRequest(n, latest[n] + 1, values))
    /\ UNCHANGED <<applied, version, owned, reads, shadow, awaited, token, turn, serverVars>>

ResendCommit(n) ==
    /\ tentative[n]
    /\ Send(CommitRequest(n, latest[n], [p \in Writes(n) |-> copy[n][p]]))
    /\ UNCHANGED <<nodeVars, serverVars>>

Apply(n, m) ==
    /\ Arrives(m, "WriteSet")
    /\ m.number = applied[n] + 1
    /\ applied' = [applied EXCEPT ![n] = m.number]
    /\ version' = [version EXCEPT ![n] = [p \in m.pages |-> m.number] @@ version[n]]

\* A node's own write set is the PageServer's acknowledgement.
CompleteCommit(n, m) ==
    /\ Apply(n, m)
    /\ m.node = n
    /\ owned' = [owned EXCEPT ![n] = owned[n] \cup m.pages]
    /\ tentative' = [tentative EXCEPT ![n] = FALSE]
    /\ End(n)
    /\ UNCHANGED <<networkVars, copy, tokenVars, serverVars>>

Collides(n, pages) == ~tentative[n] /\ reads[n] \cap pages # {}

Discard(n, pages, contents) ==
    /\ copy' = [copy EXCEPT ![n] = [p \in pages |-> Absent] @@ contents]
    /\ owned' = [owned EXCEPT ![n] = owned[n] \ pages]

Invalidate(n, m) ==
    /\ Apply(n, m)
    /\ m.node # n
    /\ ~Collides(n, m.pages)
    /\ Discard(n, m.pages, copy[n])
    /\ UNCHANGED <<networkVars, transactionVars, tokenVars, serverVars>>

Restart(n, m) ==
    /\ Apply(n, m)
    /\ m.node # n
    /\ Collides(n, m.pages)
    /\ Discard(n, m.pages, Restored(n))
    /\ End(n)
    /\ UNCHANGED <<networkVars, tentative, tokenVars, serverVars>>
===============================================================================

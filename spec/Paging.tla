-------------------------------- MODULE Paging --------------------------------
(* Fetching an absent page from its owner, the node that wrote it last.       *)
(*                                                                            *)
(* A reply is installed only at exactly the version that the reader's write   *)
(* sets name. If the owner has moved on, that version is gone; but then a     *)
(* write set that names the new one is on its way, and the reader asks again. *)
EXTENDS State

\* The page fault, and each repeat of its request.
RequestPage(n, p) ==
    /\ ~tentative[n]
    /\ awaited[n] \subseteq {p}
    /\ copy[n][p] = Absent
    /\ awaited' = [awaited EXCEPT ![n] = {p}]
    /\ Send(PageRequest(n, p))
    /\ UNCHANGED <<memoryVars, reads, shadow, tentative, tokenVars, serverVars>>

\* An owner answers whatever else it is doing, and keeps the page: ownership moves only with a commit.
ServePage(n, m, value) ==
    /\ Arrives(m, "PageRequest")
    /\ m.node # n
    /\ m.page \in owned[n]
    /\ value = Committed(n, m.page)
    /\ Send(PageReply(m.node, m.page, version[n][m.page], value))
    /\ UNCHANGED <<nodeVars, serverVars>>

InstallPage(n, m) ==
    /\ Arrives(m, "PageReply")
    /\ m.node = n
    /\ m.page \in awaited[n]
    /\ m.number = version[n][m.page]
    /\ copy' = [copy EXCEPT ![n][m.page] = m.value]
    /\ awaited' = [awaited EXCEPT ![n] = {}]
    /\ UNCHANGED <<networkVars, applied, version, owned, reads, shadow, tentative, tokenVars, serverVars>>
===============================================================================

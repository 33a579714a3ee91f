-------------------------------- MODULE State --------------------------------
(* The protocol's variables, grouped by who holds them. An action reads and  *)
(* writes the variables of one station only, with the one exception that     *)
(* ForgetWriteSet names.                                                     *)
(*                                                                           *)
(* Commits are numbered from 1. A page's contents are a natural number, and  *)
(* 0 is the page of zeros that every node starts with.                       *)
EXTENDS Integers, Sequences, TLC, Network

CONSTANTS Nodes, Pages

\* A node's memory.
VARIABLES
    applied,    \* applied[n]: the last commit whose write set n has applied
    version,    \* version[n][p]: the last commit up to that one which wrote p, or 0
    copy,       \* copy[n][p]: the contents that n's transaction would find in p
    owned       \* owned[n]: the pages that, as far as n knows, it wrote last

\* A node's transaction. One begins as soon as the one before it has ended.
VARIABLES
    reads,      \* reads[n]: the pages that it has touched
    shadow,     \* shadow[n][p]: for each page that it has written, the contents before
    awaited,    \* awaited[n]: the page that it has faulted on, as a set of at most one
    tentative   \* tentative[n]: it has committed, and n does not yet know that the PageServer has it

\* A node's side of the token.
VARIABLES
    claim,      \* claim[n]: n wants the token for its transaction, and will keep it
    token,      \* token[n]: "none", "held", or "recalled": held and wanted elsewhere
    turn,       \* turn[n]: how many times n has received it
    latest      \* latest[n]: while n has it, the number of the cluster's last commit

\* The PageServer's heap.
VARIABLES
    stored,     \* the number of the last commit that it has
    store,      \* store[p]: the contents of p after that commit
    log         \* the last commits, oldest first, kept until every node has applied them

\* The PageServer's side of the token.
VARIABLES
    holder,     \* the node that it is lent to, or Server
    lentAt,     \* while it is lent, what `stored` was at the time
    granted,    \* granted[n]: how many times it has been lent to n
    queue       \* the nodes that wait for it, in order of arrival

memoryVars == <<applied, version, copy, owned>>
transactionVars == <<reads, shadow, awaited, tentative>>
tokenVars == <<claim, token, turn, latest>>
storeVars == <<stored, store, log>>
lenderVars == <<holder, lentAt, granted, queue>>
nodeVars == <<memoryVars, transactionVars, tokenVars>>
serverVars == <<storeVars, lenderVars>>
vars == <<networkVars, nodeVars, serverVars>>

Server == 0
Absent == -1    \* in `copy`: another node has written the page since
Dirty == -2     \* in `copy`: whatever the running transaction has put there so far
NoPages == [p \in {} |-> 0]

Writes(n) == DOMAIN shadow[n]
Committed(n, p) == IF p \in Writes(n) THEN shadow[n][p] ELSE copy[n][p]
Running(n) == ~tentative[n] /\ awaited[n] = {}

Init ==
    /\ NetworkInit
    /\ applied = [n \in Nodes |-> 0]
    /\ version = [n \in Nodes |-> [p \in Pages |-> 0]]
    /\ copy = [n \in Nodes |-> [p \in Pages |-> 0]]
    /\ owned = [n \in Nodes |-> {}]
    /\ reads = [n \in Nodes |-> {}]
    /\ shadow = [n \in Nodes |-> NoPages]
    /\ awaited = [n \in Nodes |-> {}]
    /\ tentative = [n \in Nodes |-> FALSE]
    /\ claim = [n \in Nodes |-> FALSE]
    /\ token = [n \in Nodes |-> "none"]
    /\ turn = [n \in Nodes |-> 0]
    /\ latest = [n \in Nodes |-> 0]
    /\ stored = 0
    /\ store = [p \in Pages |-> 0]
    /\ log = <<>>
    /\ holder = Server
    /\ lentAt = 0
    /\ granted = [n \in Nodes |-> 0]
    /\ queue = <<>>
==============================================================================

------------------------------- MODULE Network -------------------------------
(* The messages, and a network that loses, repeats and reorders them.        *)
(*                                                                           *)
(* Receiving a message leaves it in the network, so it may arrive again, at  *)
(* any time and in any order, until it is lost. A broadcast is one message:  *)
(* losing it deprives just the stations that have not received it yet.       *)
EXTENDS Naturals

VARIABLES
    net,    \* the messages that may still arrive
    losses  \* how many have been lost, so that a model can bound it

networkVars == <<net, losses>>

\* Node to all nodes, and the owner's answer.
PageRequest(n, p) == [type |-> "PageRequest", node |-> n, page |-> p]
PageReply(n, p, number, value) == [type |-> "PageReply", node |-> n, page |-> p, number |-> number, value |-> value]

\* Node to PageServer, and PageServer to all nodes. `values` maps each written page to its new contents.
CommitRequest(n, number, values) == [type |-> "CommitRequest", node |-> n, number |-> number, values |-> values]
WriteSet(n, number, pages) == [type |-> "WriteSet", node |-> n, number |-> number, pages |-> pages]

\* Between node n and the PageServer, about the t-th time that n holds the token.
TokenRequest(n, t) == [type |-> "TokenRequest", node |-> n, turn |-> t]
TokenGrant(n, t, number) == [type |-> "TokenGrant", node |-> n, turn |-> t, number |-> number]
TokenRecall(n, t) == [type |-> "TokenRecall", node |-> n, turn |-> t]
TokenReturn(n, t) == [type |-> "TokenReturn", node |-> n, turn |-> t]

NetworkInit == net = {} /\ losses = 0

Arrives(m, type) == m \in net /\ m.type = type

Send(m) == net' = net \cup {m} /\ UNCHANGED losses

Drop(m) == net' = net \ {m} /\ losses' = losses + 1
==============================================================================

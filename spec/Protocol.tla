------------------------------- MODULE Protocol -------------------------------
(* The whole protocol, and what must be true of it in every state. The kernel *)
(* has one method for each action, under the same name, and its traces are    *)
(* held to this module. Model.tla bounds it for the model checkers.           *)
(*                                                                            *)
(* Left out: time, joining, crashes, the text that a commit prints, and how a *)
(* message is cut into frames.                                                *)
EXTENDS Paging, Token, Transactions, PageServer, FiniteSets

Lose(m) ==
    /\ m \in net
    /\ Drop(m)
    /\ UNCHANGED <<nodeVars, serverVars>>

\* The contents of p just after commit `number`, which some node has yet to move beyond.
ValueAt(number, p) ==
    LET later == {k \in (number + 1)..stored : p \in DOMAIN Logged(k).before}
    IN  IF later = {} THEN store[p] ELSE Logged(CHOOSE k \in later : \A j \in later : k <= j).before[p]

Unstored(n) == tentative[n] /\ stored < latest[n]

\* Every transaction, even one that will be restarted, has seen one state of the heap.
Opacity ==
    \A n \in Nodes : \A p \in reads[n] : Committed(n, p) = ValueAt(applied[n], p)

\* A commit on its way is the next in the order, and all that it read is still true.
Serializability ==
    \A n \in Nodes : Unstored(n) =>
        /\ latest[n] = stored + 1
        /\ \A p \in reads[n] : Committed(n, p) = store[p]

\* Nobody has the token but the node that it is lent to.
OneToken == \A n \in Nodes : token[n] # "none" => holder = n

\* Every page that has been written has an owner with its present contents, or soon will.
NoPageLost ==
    \A p \in Pages :
        \/ \A n \in Nodes : version[n][p] = 0 /\ store[p] = 0
        \/ \E n \in Nodes : p \in owned[n] /\ Committed(n, p) = store[p]
        \/ \E n \in Nodes : tentative[n] /\ p \in Writes(n) /\ copy[n][p] = store[p]

\* The guard works: no write set can reach a node that has the token and has caught up.
GuardHolds ==
    \A n \in Nodes : (token[n] # "none" /\ applied[n] = latest[n]) => stored = applied[n]
===============================================================================

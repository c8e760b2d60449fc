(* The checker of "Long-run averages" in docs/certificate.md. *)
From ExactOCMDP Require Export AverageSpecification Checker.

Class asking := asked : question.
Class functions := Functions {
  lower_f : bound;
  upper_f : bound;
  potential : configuration -> Q;  (* z *)
  instants : configuration -> Q;  (* y *)
  cost_price : Q }.  (* λ *)

Section AverageChecker.
Context {given : input} {asks : asking} {W : functions}.
Implicit Types (c : configuration) (a : action) (f : bound) (of_all : bool).

(* One function answers for all actions, and the other for the strategy's. *)
Definition is_lower of_all := xorb of_all greatest.
Definition function of_all := if is_lower of_all then lower_f else upper_f.
Definition sign of_all : Q := if is_lower of_all then 1 else -1.
Definition rate of_all : Q :=
  match (if is_lower of_all then lower C else upper C) with Number x => x | Infinity => 0 end.
(* cost − rate·time *)
Definition net of_all a : list Q := add (cost a) [- rate of_all * duration a].

Definition defined f c := (1 <=? level c)%Z && finite f c.
Definition closed f c a := (stop a =? 0) && forallb (fun o => defined f (next c o)) (outcomes a).

Definition average_reading :=
  match lower C, upper C with Number _, Number _ => true | _, _ => false end
  && (wherever_reachable asked
      implies forallb (fun c => finite (function true) c implies finite (function false) c) checked).
Definition time_sign a := 0 <=? duration a.
Definition price_sign := 0 <=? sign true * cost_price.
Definition price_tail a := is_tail a implies rises_from (K + D) (times cost_price (cost a)).
Definition no_instant_cycle c a :=
  (duration a =? 0) && (stop a =? 0) && (finite lower_f c || finite upper_f c)
  implies drift instants c a <? cost_price * price c a.
Definition average_closed of_all :=
  each_move of_all (fun c a => finite (function of_all) c implies closed (function of_all) c a).
Definition where_closed of_all (test : Q -> bound -> (action -> list Q) -> configuration -> action -> bool) c a :=
  let f := function of_all in finite f c && closed f c a implies test (sign of_all) f (net of_all) c a.
Definition average_bellman of_all := each_move of_all (where_closed of_all bellman).
Definition average_tail of_all := each_tail_move of_all (where_closed of_all in_the_tail).
Definition average_degree :=
  among_stable asked implies forallb (fun q => degree_below (S (moment asked)) (h (function true) q)) (states M).
Definition average_stable of_all :=
  each_tail_move of_all (fun c a => finite (function of_all) c implies drift potential c a <? 0).

Definition average_conditions : list (string * bool) := [
  ("reading", average_reading);
  ("time-sign", forallb time_sign (actions M));
  ("price-sign", price_sign);
  ("price-tail", forallb price_tail (actions M));
  ("no-instant-cycle", each_move true no_instant_cycle);
  ("average-start", defined (function true) (start C) && defined (function false) (start C));
  ("average-closed", average_closed true && average_closed false);
  ("average-lower", average_bellman (negb greatest));
  ("average-lower-tail", average_tail (negb greatest));
  ("average-degree", average_degree);
  ("average-upper", average_bellman greatest);
  ("average-upper-tail", average_tail greatest);
  ("average-stable", average_stable (negb (among_stable asked))) ]%string.
End AverageChecker.

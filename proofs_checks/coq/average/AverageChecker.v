(* The checker of "Long-run averages" in docs/certificate.md. *)
From ExactOCMDP Require Export Checker.

Class asking := Asking { among_stable : bool; moment : nat; wherever_reachable : bool }.
Class functions := Functions {
  lower_f : bound;
  upper_f : bound;
  potential : configuration -> Q;  (* z *)
  instants : configuration -> Q;  (* y *)
  cost_price : Q;  (* λ *)
  gains : option ((configuration -> Q) * (configuration -> Q)) }.

Section AverageChecker.
Context {given : input} {asks : asking} {W : functions}.
Implicit Types (c : configuration) (a : action) (f : bound) (of_all : bool).

(* One function answers for all actions, and the other for the strategy's. *)
Definition is_lower of_all := xorb of_all greatest.
Definition function of_all := if is_lower of_all then lower_f else upper_f.
Definition sign of_all : Q := if is_lower of_all then 1 else -1.
Definition end_of of_all : Q :=
  match (if is_lower of_all then lower C else upper C) with Number x => x | Infinity => 0 end.
(* The gain g. *)
Definition rate of_all c : Q :=
  match gains with
  | Some (below, above) =>
    let table := if is_lower of_all then below else above in
    plus_lcm (end_of of_all) (table (column c) - table (column (start C)))
  | None => end_of of_all
  end.
(* cost − g·time *)
Definition net of_all c a : list Q := add (cost a) [- rate of_all c * duration a].

Definition defined f c := (1 <=? level c)%Z && finite f c.
Definition closed f c a := (stop a =? 0) && forallb (fun o => defined f (next c o)) (outcomes a).

Definition average_reading :=
  match lower C, upper C with Number _, Number _ => true | _, _ => false end
  && (is_some gains implies cost_price =? 0)
  && (wherever_reachable implies forallb (fun c => finite (function true) c implies
        finite (function false) c && (rate true c =? end_of true) && (rate false c =? end_of false)) checked).
Definition time_sign a := 0 <=? duration a.
Definition price_sign := 0 <=? sign true * cost_price.
Definition price_tail a := is_tail a implies rises_from (K + D) (times cost_price (cost a)).
(* Whether time must pass under all actions. *)
Definition all_take_time := negb (is_some gains && among_stable).
Definition no_instant_cycle c a :=
  (duration a =? 0) && (stop a =? 0) && (finite (function false) c || all_take_time && finite (function true) c)
  implies drift instants c a <? cost_price * price c a.
Definition average_closed of_all :=
  each_move of_all (fun c a => finite (function of_all) c implies closed (function of_all) c a).
Definition where_closed of_all (test : Q -> bound -> (action -> list Q) -> configuration -> action -> bool) c a :=
  let f := function of_all in finite f c && closed f c a implies test (sign of_all) f (net of_all c) c a.
Definition average_bellman of_all := each_move of_all (where_closed of_all bellman).
Definition average_tail of_all := each_tail_move of_all (where_closed of_all in_the_tail).
Definition average_gain of_all :=
  is_some gains implies each_move of_all (fun c a => finite (function of_all) c implies
    0 <=? sign of_all * sum_lcm (outcomes a) (fun o => chance o * (rate of_all (next c o) - rate of_all c))).
Definition average_degree :=
  among_stable implies forallb (fun q => degree_below (S moment) (h (function true) q)) (states M).
Definition average_stable of_all :=
  each_tail_move of_all (fun c a => finite (function of_all) c implies drift potential c a <? 0).

Definition average_conditions : list (string * bool) := [
  ("reading", average_reading);
  ("time-sign", forallb time_sign (actions M));
  ("price-sign", price_sign);
  ("price-tail", forallb price_tail (actions M));
  ("no-instant-cycle", each_move all_take_time no_instant_cycle);
  ("average-start", defined (function true) (start C) && defined (function false) (start C));
  ("average-closed", average_closed true && average_closed false);
  ("average-lower", average_bellman (negb greatest));
  ("average-lower-tail", average_tail (negb greatest));
  ("average-degree", average_degree);
  ("average-upper", average_bellman greatest);
  ("average-upper-tail", average_tail greatest);
  ("average-gain", average_gain true && average_gain false);
  ("average-stable", average_stable (negb among_stable)) ]%string.
End AverageChecker.

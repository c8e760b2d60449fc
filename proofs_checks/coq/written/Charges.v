(* The discount and the charge of the user's action, throughout a cell, as fractions of polynomials. *)
From ExactOCMDP Require Export Cells.

(* What a plain cost stands for: the cost or a measure, times a sign, or the chance of a stop that counts. *)
Inductive tariff := Charged (sign : Q) (measure : option (list U.term)) | Won (counts : string -> bool).
Definition wins (counts : string -> bool) (o : U.outcome) : Q :=
  match U.leads o with U.Stop name => indicator (counts name) | _ => 0 end.
Definition due (d : U.discount) (t : tariff) (c : configuration) (a : U.action) : Q :=
  match t with
  | Charged sign measure => sign * U.charge d measure c a
  | Won counts => sum (U.outcomes a) (fun o => U.chance c a o * wins counts o)
  end.

Definition fraction : Type := list Q * list Q.
Definition constant (k : Q) : fraction := ([k], [1]).
Definition product (f g : fraction) : fraction := (multiply (fst f) (fst g), multiply (snd f) (snd g)).
Definition plus (f g : fraction) : fraction :=
  (add (multiply (fst f) (snd g)) (multiply (fst g) (snd f)), multiply (snd f) (snd g)).
Definition agree (f g : fraction) : bool :=
  definite (snd f) && definite (snd g)
  && is_zero (add (multiply (fst f) (snd g)) (times (-1) (multiply (fst g) (snd f)))).

Definition denotes (x : Q) (f : fraction) (y : Q) : Prop :=
  ~ evaluate (snd f) x == 0 -> y * evaluate (snd f) x == evaluate (fst f) x.

Lemma denotes_same x f y y' : denotes x f y -> y' == y -> denotes x f y'.
Proof. unfold denotes. now intros H ->. Qed.

Lemma denotes_constant x k : denotes x (constant k) k.
Proof. intros _. simpl. lra. Qed.

Lemma denotes_quotient x p q y z : evaluate p x == y -> evaluate q x == z -> denotes x (p, q) (y / z).
Proof. unfold denotes. simpl. intros -> -> ?. now field. Qed.

Lemma denotes_both x f g y z : denotes x f y -> denotes x g z -> denotes x (product f g) (y * z)
  /\ denotes x (plus f g) (y + z).
Proof.
  unfold denotes. cbn [product plus fst snd]. rewrite evaluate_add, !evaluate_multiply. intros Hf Hg.
  split; intros Hbottom; rewrite <- Hf, <- Hg; try lra; contradict Hbottom; rewrite Hbottom; lra.
Qed.

Lemma agree_same x f g y z : agree f g = true -> 0 <= x -> denotes x f y -> denotes x g z -> y == z.
Proof.
  intros [[Hf Hg]%andb_prop Hzero%(evaluate_zero _ x)]%andb_prop Hx Hy Hz.
  apply (fun H => definite_value _ x H Hx) in Hf, Hg.
  rewrite evaluate_add, evaluate_times, !evaluate_multiply, <- (Hy Hf), <- (Hz Hg) in Hzero.
  apply (Qmult_inj_r _ _ _ Hf), (Qmult_inj_r _ _ _ Hg). lra.
Qed.

Section Charges.
Context {model_as : written} (d : U.discount) (g : grid) (c : configuration) (a : U.action) (whole : list Q).

Definition time_along : fraction := (along g c (U.time a), whole).
(* Under a factor, the time is one integer throughout the cell. *)
Definition whole_steps : Z := Qfloor (hd 0 (fst time_along) / hd 0 whole).
Definition kept_along : fraction :=
  match d with
  | U.Undiscounted => constant 1
  | U.Factor beta => constant (beta ^ whole_steps)
  | U.Rate rho => (whole, add whole (times rho (along g c (U.time a))))
  end.
Definition written_time : bool :=
  match d with
  | U.Undiscounted => true
  | U.Factor beta =>
    agree time_along (constant (inject_Z whole_steps)) && (0 <? beta ^ whole_steps) && (beta ^ whole_steps <=? 1)
  | U.Rate rho => (0 <=? rho) && nonnegative (multiply (along g c (U.time a)) whole) && definite (snd kept_along)
  end.
Definition lasting_along : fraction :=
  match d with
  | U.Factor beta => constant ((1 - beta ^ whole_steps) / (1 - beta))
  | _ => product kept_along time_along
  end.
Definition term_along (x : U.term) : fraction :=
  product (along g c (U.value x), along g c (U.over x)) (if U.each_step x then constant 1 else lasting_along).
Definition due_along (t : tariff) : fraction :=
  match t with
  | Charged sign measure => product (constant sign)
    match measure, d with
    | Some terms, _ => fold_right (fun x => plus (term_along x)) (constant 0) (filter (U.applies c a) terms)
    | None, U.Rate _ => product kept_along (along g c (U.cost a), whole)
    | None, _ => (along g c (U.cost a), whole)
    end
  | Won counts => (add_all (U.outcomes a) (fun o => times (wins counts o) (along g c (U.weight o))), whole)
  end.
Definition terms_inside (t : tariff) : bool :=
  match t with Charged _ (Some terms) => forallb (fun x => span_inside g (U.counts_at x)) terms | _ => true end.

Context {u : Z} (Hu : stands_for g c u) (suits : written_time = true).
Let x := inject_Z u.
Let there := further c u.
Context (whole_is : evaluate whole x == U.whole there a) (defined : ~ U.whole there a == 0).

Lemma outwards_nonneg : 0 <= x.
Proof. apply (inject_le 0), Hu. Qed.

Lemma share_along p : denotes x (along g c p, whole) (U.at_level there p / U.whole there a).
Proof. apply denotes_quotient; [now apply along_is|easy]. Qed.

Lemma same_factor beta : d = U.Factor beta -> U.kept d there a = beta ^ whole_steps.
Proof.
  intros E. unfold written_time in suits. rewrite E in *. unfold U.kept. f_equal.
  rewrite <- (Qfloor_Z whole_steps).
  destruct (andb_prop _ _ suits) as [[H _]%andb_prop _].
  apply Qfloor_comp, (agree_same x _ _ _ _ H outwards_nonneg); [apply share_along|apply denotes_constant].
Qed.

Lemma kept_along_is :
  0 < U.kept d there a <= 1 /\ ~ evaluate (snd kept_along) x == 0 /\ denotes x kept_along (U.kept d there a).
Proof.
  pose proof same_factor as Hfactor. pose proof outwards_nonneg as Hx. unfold written_time, kept_along in *.
  destruct d as [|beta|rho].
  - repeat split; try easy; [simpl; lra|apply denotes_constant].
  - rewrite (Hfactor beta eq_refl). apply andb_prop in suits as [[_ ?]%andb_prop ?]. reflect.
    repeat split; try easy; [simpl; lra|apply denotes_constant].
  - apply andb_prop in suits as [[? Htime]%andb_prop Hbottom]. apply (fun H => definite_value _ x H Hx) in Hbottom.
    apply (fun H => nonnegative_value _ x H Hx) in Htime. reflect. unfold denotes. cbn [U.kept fst snd] in *.
    assert (Hduration := share_along (U.time a)). unfold denotes in Hduration. cbn [fst snd] in Hduration.
    rewrite evaluate_multiply in Htime. rewrite evaluate_add, evaluate_times in *.
    fold (U.duration there a) in Hduration.
    rewrite whole_is in *. rewrite <- (Hduration defined) in *. set (W := U.whole there a) in *.
    set (tau := U.duration there a) in *.
    assert (0 < W * W) by (destruct (Q_dec W 0) as [[|]|]; easy || nra). assert (0 <= tau) by nra.
    assert (0 <= rho * tau) by nra.
    assert (Hinverse := Qmult_inv_r (1 + rho * tau) ltac:(lra)). repeat split; [nra|nra|easy|]. intros _. field. lra.
Qed.

Lemma due_along_is t : terms_inside t = true -> denotes x (due_along t) (due d t there a).
Proof.
  destruct kept_along_is as (_ & _ & Hkept). pose proof same_factor as Hfactor.
  destruct t as [sign measure|counts]; intros Hterms.
  - apply denotes_both; [apply denotes_constant|]. destruct measure as [terms|]; [|destruct d; try apply denotes_both;
      try easy; apply share_along].
    unfold U.charge. rewrite (filter_ext_in (U.applies there a) (U.applies c a))
      by (intros y Hy; unfold U.applies, there; now rewrite (within_further _ Hu (each Hterms Hy))).
    induction (filter _ terms) as [|y others IH]; [apply denotes_constant|]. apply denotes_both; [|easy].
    apply denotes_both; [apply denotes_quotient; now apply along_is|]. destruct U.each_step; [apply denotes_constant|].
    unfold lasting_along, U.lasting. destruct d as [|beta|]; [|rewrite (Hfactor beta eq_refl); apply denotes_constant|];
      (apply denotes_both; [easy|apply share_along]).
  - apply (denotes_same _ _
      (sum (U.outcomes a) (fun o => U.at_level there (U.weight o) * wins counts o) / U.whole there a)).
    + apply denotes_quotient; [|easy]. rewrite evaluate_add_all. apply sum_eq. intros o _.
      rewrite evaluate_times. unfold x. rewrite (along_is _ Hu). apply Qmult_comm.
    + unfold due, U.chance, Qdiv. rewrite <- weighted_constant. apply sum_eq. intros. lra.
Qed.
End Charges.

(* The specification is not empty: it gives tiny models their known values, and a false claim is false. The files of
   this folder show that by unfolding the definitions. They use no checker, and no lemma about runs but these. *)
From ExactOCMDP Require Export Arithmetic.
Local Open Scope string_scope.
Local Open Scope Q_scope.

Definition has_value M at_most goal c (v : Q) : Prop := forall B, value_at_most M at_most goal c B <-> v <= B.

(* If all strategies agree, so do the least value and the greatest. *)
Lemma without_choice M at_most goal c v s :
  legal M s -> (forall s B, legal M s -> at_most s c B <-> v <= B) -> has_value M at_most goal c v.
Proof. intros Hs H B. destruct goal; simpl; firstorder. Qed.

Lemma a_true_claim_holds_the_value M at_most C everywhere v L U : has_value M at_most (goal C) (start C) v ->
  lower C = Number L -> upper C = Number U -> solves M at_most C everywhere -> L <= v <= U.
Proof.
  intros Hv HL HU (_ & [[Hlower Hupper] _] & _). rewrite HL, HU in *. split; [apply Hlower, Hv, Qle_refl|now apply Hv].
Qed.

(* What holds after each action holds after a lottery over them. *)
Lemma one_step M r t s c low high : legal M s -> running M c = true ->
  (forall a s', In a (actions M) -> enabled c a = true -> legal M s' ->
     low <= r c a + mean c a (expected M r t s') <= high) ->
  low <= expected M r (S t) s c <= high.
Proof.
  intros Hs Hc H. simpl. rewrite Hc. destruct (Hs [] c Hc) as [Hsum Hlisted].
  assert (Hconstant : forall k, k == sum (s [] c) (fun x => k * fst x)) by (intros; rewrite sum_times, Hsum; lra).
  rewrite (Hconstant low), (Hconstant high). split; apply sum_le; intros [p a] (? & Ha & Henabled)%Hlisted; simpl;
    specialize (H a (after s c a) Ha Henabled (fun history => Hs _)); nra.
Qed.

Lemma one_step_exactly M r t s c x : legal M s -> running M c = true ->
  (forall a s', In a (actions M) -> enabled c a = true -> legal M s' -> r c a + mean c a (expected M r t s') == x) ->
  expected M r (S t) s c == x.
Proof.
  intros Hs Hc H. enough (x <= expected M r (S t) s c <= x) by lra. apply one_step; [easy..|].
  intros a s' ? ? ?. rewrite H by easy. lra.
Qed.

Lemma at_level_0 M r t s q : expected M r t s (At q 0) = 0.
Proof. destruct t; [easy|]. simpl. unfold running. now rewrite andb_false_r. Qed.

(* In a model of the one state x, with actions enabled at all levels, any choice among them is legal. *)
Lemma legal_choice list (choose : configuration -> action) :
  (forall c, In (choose c) list /\ source (choose c) = "x" /\ from (choose c) = 1%Z /\ upto (choose c) = None) ->
  legal (Model ["x"] list) (fun _ c => [(1, choose c)]).
Proof.
  intros H history c Hc. split; [easy|]. intros p a [[= <- <-]|[]]. destruct (H c) as (? & Hsource & Hfrom & Hupto).
  unfold running, enabled in *. rewrite Hsource, Hfrom, Hupto, String.eqb_sym. cbn [states existsb] in Hc.
  rewrite orb_false_r in Hc. now rewrite Hc.
Qed.

(* The configurations of the one state x, by a natural number. *)
Definition x_at (n : nat) := At "x" (Z.of_nat n).

Lemma up_from n p : next (x_at n) (Outcome p 1 "x") = x_at (S n).
Proof. unfold next, x_at. cbn [level change target]. f_equal. lia. Qed.

Lemma down_from n p : next (x_at (S n)) (Outcome p (-1) "x") = x_at n.
Proof. unfold next, x_at. cbn [level change target]. f_equal. lia. Qed.

Lemma x_runs actions n : running (Model ["x"] actions) (x_at (S n)) = true.
Proof. apply Z.leb_le. cbn [x_at level]. lia. Qed.

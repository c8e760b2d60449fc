(* Powers of a ratio between 0 and 1: sums of them, and bounds on those that are too long to work out. *)
From Coq Require Export Qabs Qminmax Qround.
From ExactOCMDP Require Export Arithmetic.

#[export] Instance power_proper : Morphisms.Proper (Morphisms.respectful Qeq (Morphisms.respectful eq Qeq)) power.
Proof. intros x y E n _ <-. induction n as [|n IH]; simpl; [easy|]. now rewrite IH, E. Qed.

Lemma power_vanishes r k delta : 0 < r < 1 -> 0 < delta ->
  large (fun j => forall n, j <= count n -> k * power r n <= delta).
Proof.
  intros Hr Hdelta. assert (Hpower := fun n => power_le_1 r n ltac:(lra)).
  assert (Hbernoulli : forall n, power r n * (1 + count n * (1 - r)) <= 1).
  { induction n as [|n IH]; [change (count 0) with 0; simpl; lra|]. rewrite count_S. simpl.
    apply (scale_le r) in IH; [|lra]. assert (r * power r n <= 1) by (specialize (Hpower n); nra). nra. }
  apply (large_weaken (large_times ((1 - r) * delta) k ltac:(nra))). intros j Hj n ?.
  assert (Hn : k <= count n * ((1 - r) * delta)) by (assert (0 < (1 - r) * delta) by nra; nra).
  specialize (Hpower n). apply (scale_le (power r n)) in Hn; [|lra]. specialize (Hbernoulli n). nra.
Qed.

(* The second half of Lemma 15. *)
Lemma powers_are_close r r' n : 0 < r < 1 -> 0 < r' < 1 ->
  Qabs (power r n - power r' n) <= Qabs (r - r') / (1 - Qmin r r').
Proof.
  assert (H : forall x y, 0 < x <= y -> y < 1 ->
    0 <= power y n - power x n /\ (power y n - power x n) * (1 - x) <= y - x).
  { intros x y ? ?. split; [pose proof (power_le x y n); lra|]. induction n as [|n IH]; simpl; [lra|].
    apply (scale_le x) in IH; [|lra]. assert (Hy := power_le_1 y n ltac:(lra)).
    assert (0 <= (y - x) * (1 - x) * (1 - power y n)) by (repeat apply Qmult_le_0_compat; lra). lra. }
  intros. destruct (Q.min_spec r r') as [[? ->]|[? ->]]; (apply Qle_shift_div_l; [lra|]).
  - destruct (H r r'); [lra..|]. rewrite !Qabs_neg; lra.
  - destruct (H r' r); [lra..|]. rewrite !Qabs_pos; lra.
Qed.

(** * Sums of terms k·r^n, each written as the pair (k, r) *)

Definition faded (terms : list (Q * Q)) (n : nat) : Q := sum terms (fun '(k, r) => k * power r n).
(* The greatest ratio comes first, and terms of one ratio are added up. *)
Fixpoint insert (k r : Q) (terms : list (Q * Q)) : list (Q * Q) :=
  match terms with
  | [] => [(k, r)]
  | (k', r') :: rest =>
    if r =? r' then (plus_lcm k k', r') :: rest else if r' <=? r then (k, r) :: terms else (k', r') :: insert k r rest
  end.
(* No partial sum is negative, short of the whole. *)
Fixpoint partial_sums (so_far : Q) (terms : list (Q * Q)) : bool :=
  match terms with [] => true | (k, _) :: rest => (0 <=? so_far) && partial_sums (plus_lcm so_far k) rest end.
Fixpoint descending (top : Q) (terms : list (Q * Q)) : Prop :=
  match terms with [] => True | (_, r) :: rest => 0 < r <= top /\ descending r rest end.

Lemma faded_insert k r terms n : faded (insert k r terms) n == k * power r n + faded terms n.
Proof.
  unfold faded. induction terms as [|[k' r'] rest IH]; simpl; [lra|]. destruct (r =? r') eqn:E.
  - reflect. simpl. rewrite plus_lcm_is_plus, E. lra.
  - destruct (r' <=? r); simpl; lra.
Qed.

Lemma descending_insert k r terms :
  forall top, 0 < r <= top -> descending top terms -> descending top (insert k r terms).
Proof.
  induction terms as [|[k' r'] rest IH]; intros top ? H; [easy|]. simpl in *. destruct (r =? r'); [easy|].
  destruct (r' <=? r) eqn:?; reflect; simpl; [intuition|]. split; [easy|]. apply IH; [lra|easy].
Qed.

(* Summing by parts, as in Lemma 12. *)
Lemma by_parts n terms : forall so_far top, 0 < top -> descending top terms -> partial_sums so_far terms = true ->
  0 <= so_far + faded terms 0 -> 0 <= so_far * power top n + faded terms n.
Proof.
  unfold faded. induction terms as [|[k r] rest IH]; cbn [sum fold_right descending partial_sums power].
  - intros so_far top ?%(power_positive top n) _ _ ?. nra.
  - intros so_far top _ [Hr Hrest] [?%Qle_bool_iff Hsums]%andb_prop ?.
    specialize (IH _ r (proj1 Hr) Hrest Hsums). rewrite plus_lcm_is_plus in IH. unfold sum in IH. simpl in IH.
    specialize (IH ltac:(lra)). pose proof (power_le r top n Hr). nra.
Qed.

(** * Rounding up, or down *)

Definition rounds (up : bool) (x exact : Q) : Prop := if up then 0 <= exact <= x else 0 <= x <= exact.

Fixpoint halved (up : bool) (times : nat) (n : Z) (d : positive) : Q :=
  match times, d with
  | S fewer, xO half => halved up fewer (Z.div2 (if up then n + 1 else n)) half
  | _, _ => n # d
  end.
(* For a denominator that is a power of 2. It keeps so many binary digits, and follows no number below 2^−20000. *)
Definition shortened (up : bool) (digits : Z) (x : Q) : Q :=
  halved up (Z.to_nat (Z.max (Z.log2 (Qnum x)) (Z.log2 (Zpos (Qden x)) - 20000) - digits)) (Qnum x) (Qden x).
Definition in_binary (up : bool) (digits : Z) (x : Q) : Q :=
  let d := Z.to_pos (Z.shiftl 1 (digits + Z.log2 (Zpos (Qden x)))) in
  (if up then Qceiling else Qfloor) (x * inject_Z (Zpos d)) # d.
Fixpoint by_squaring (up : bool) (digits : Z) (base : Q) (n : positive) : Q :=
  match n with
  | xH => base
  | xO half => let x := by_squaring up digits base half in shortened up digits (x * x)
  | xI half => let x := by_squaring up digits base half in shortened up digits (base * shortened up digits (x * x))
  end.

Lemma shortened_rounds up digits x exact : rounds up x exact -> rounds up (shortened up digits x) exact.
Proof.
  unfold shortened. generalize (Z.to_nat (Z.max (Z.log2 (Qnum x)) (Z.log2 (Zpos (Qden x)) - 20000) - digits)).
  destruct x as [n d]. cbn [Qnum Qden]. intros times. revert n d.
  induction times as [|times IH]; intros n [d|d|] H; try easy. apply IH.
  destruct up; simpl in *; destruct H as [Hsign H]; split; try easy.
  - rewrite H. pose proof (Z.div2_odd (n + 1)). unfold Qle. destruct Z.odd; simpl Z.b2z in *; cbn [Qnum Qden]; nia.
  - unfold Qle in *. cbn [Qnum Qden] in *. rewrite Z.mul_1_r in *. now apply Z.div2_nonneg.
  - rewrite <- H. pose proof (Z.div2_odd n). unfold Qle. destruct Z.odd; simpl Z.b2z in *; cbn [Qnum Qden]; nia.
Qed.

Lemma in_binary_rounds up digits x : 0 <= x -> rounds up (in_binary up digits x) x.
Proof.
  intros Hx. unfold in_binary. generalize (Z.to_pos (Z.shiftl 1 (digits + Z.log2 (Zpos (Qden x))))). intros d.
  assert (Hd : 0 < inject_Z (Zpos d)) by easy. destruct up; unfold rounds; rewrite (Qmake_Qdiv _ d); split; try easy.
  - apply Qle_shift_div_l, Qle_ceiling. easy.
  - apply Qle_shift_div_l; [easy|]. rewrite Qmult_0_l. apply (inject_le 0), (Qfloor_resp_le 0 (x * _)). nra.
  - apply Qle_shift_div_r, Qfloor_le. easy.
Qed.

Lemma by_squaring_rounds up digits base r n :
  rounds up base r -> rounds up (by_squaring up digits base n) (power r (Pos.to_nat n)).
Proof.
  assert (Hproduct : forall x y x' y' z, rounds up x x' -> rounds up y y' -> z == x' * y' -> rounds up (x * y) z)
    by (destruct up; simpl; intros; nra).
  intros Hbase. induction n as [n IH|n IH|]; cbn [by_squaring]; [| |destruct up; simpl in *; lra].
  - eapply shortened_rounds, Hproduct; [exact Hbase|eapply shortened_rounds, (Hproduct _ _ _ _ _ IH IH), Qeq_refl|].
    now rewrite Pos2Nat.inj_xI, <- power_plus, (Nat.mul_succ_l 1), Nat.mul_1_l.
  - apply shortened_rounds, (Hproduct _ _ _ _ _ IH IH).
    now rewrite Pos2Nat.inj_xO, <- power_plus, (Nat.mul_succ_l 1), Nat.mul_1_l.
Qed.

(* "Infinity" of docs/certificate.md: a ray shows infinite values at large levels, and ranks carry them down. *)
From ExactOCMDP Require Export CostBounds.

Section Infinite.
Context {given : input} {read : well_read} {asks : asking} {W : bounds} {ray_and_ranks : infinity} {ok : passes}.
Implicit Types (c : configuration) (a : action).

(* All that is used of a finite value. A function e ≥ 0 of linear growth is 0 there, if the admitted actions never
   lower it on average while the values are finite. *)
Definition is_finite_value (finite_value : configuration -> Prop) : Prop :=
  forall (test : configuration -> action -> bool) (e : configuration -> Q) k,
  (forall c, 0 <= e c) -> (forall c, running M c = false -> e c == 0) ->
  (forall c, running M c = true -> e c <= k * counter c) ->
  (forall c a, is_move true c a -> (forall o, In o (outcomes a) -> finite_value (next c o)) ->
     (admitted (test c) c = true -> test c a = true) -> e c <= mean c a e) ->
  forall c, finite_value c -> e c <= 0.

Context (with_ray : has_ray = true).
Context {finite_value : configuration -> Prop} (never_falling : is_finite_value finite_value).

Lemma ray_sizes : (1 <= P /\ 1 <= D /\ 1 <= G <= ray_height /\ ray_height <= K)%Z.
Proof. generalize sizes, (proj1 cost_is_read with_ray). lia. Qed.

Definition infinite_from (J : Z) : Prop :=
  forall c, In (state c) (states M) -> diverges (state c) = true -> (J <= level c)%Z -> ~ finite_value c.

(* φ of the page. *)
Definition ray c : Q := alpha (state c) * counter c + beta (state c).

Lemma ray_conditions q : In q (states M) -> 0 <= alpha q /\ ray_step q = true.
Proof.
  generalize (passed "ray-sign"), (passed "ray-step"), (passed "ray-choice"). cbn -[greatest ray_step].
  rewrite with_ray.
  intros Hsign ? ? Hq. split; [apply Qle_bool_iff, (each Hsign Hq)|]. revert Hq. apply each. now destruct greatest.
Qed.

(* From some level J on, E[φ] ≥ φ for all actions that keep the ray. *)
Lemma ray_is_kept : exists J, (G <= J)%Z /\ forall c a, In (state c) (states M) -> In a (actions M) ->
  (J <= level c)%Z -> keeps_ray (state c) a = true -> ray c <= mean c a ray.
Proof.
  assert (H : large (fun x => forall q, In q (states M) -> forall a, In a (actions M) ->
    keeps_ray q a = true -> alpha q * x + beta q <= mean_alpha a * x + mean_beta a)).
  { apply large_each. intros q _. apply large_each. intros a _. unfold keeps_ray. destruct (_ <? _) eqn:E; reflect.
    - assert (Hsteeper : 0 < mean_alpha a - alpha q) by lra.
      apply (large_weaken (large_times _ (beta q - mean_beta a) Hsteeper)). intros. lra.
    - exists 0. simpl. intros. reflect. nra. }
  destruct (pick_level G H) as (J & ? & HJ). exists J. split; [easy|]. intros c a Hq Ha Hlevel Hkeeps.
  apply (Qle_trans _ _ _ (HJ _ Hlevel _ Hq a Ha Hkeeps)). unfold mean_alpha, mean_beta, mean_slope, mean_offset.
  rewrite !sum_lcm_is_sum, Qmult_comm, <- sum_times, <- sum_plus. apply sum_le. intros o _. unfold ray.
  rewrite counter_next. unfold counter. simpl. lra.
Qed.

(* Lemma 5. A diverging state is infinite at all large levels. *)
Lemma lemma_5 : exists J, infinite_from J.
Proof.
  pose proof ray_sizes. destruct ray_is_kept as (J & ? & Hkept).
  assert (Htop : exists top, 0 <= top /\ forall q, In q (states M) -> alpha q <= top /\ ray (At q J) <= top).
  { apply pick, large_each. intros. apply large_and; apply large_above. }
  destruct Htop as (top & ? & Htop).
  (* At the page's three events φ is at most `top`, so what it has in excess of that never falls on average. *)
  assert (Hevents : forall c, In (state c) (states M) -> top < ray c -> diverges (state c) = true /\ (J <= level c)%Z).
  { intros c Hq Hray. destruct (ray_conditions _ Hq) as [Hsign _], (Htop _ Hq) as [_ HJ]. unfold ray, counter in *.
    cbn [state level] in HJ.
    split; [apply negb_true_iff, Qle_bool_false; apply Qle_lteq in Hsign as [?|?]|rewrite Zle_Qle]; nra. }
  set (excess c := if running M c && (top <? ray c) then ray c - top else 0).
  assert (Hexcess : forall c, 0 <= excess c) by (intros c; unfold excess; destruct (_ && _) eqn:?; reflect; lra).
  assert (Habove : forall c, In (state c) (states M) -> ray c + - top <= excess c).
  { intros c Hq. unfold excess. destruct (top <? ray c) eqn:?; reflect; [|rewrite andb_false_r; lra].
    destruct (Hevents c); [easy..|]. rewrite (proj2 (running_iff c)); [simpl; lra|split; [easy|lia]]. }
  (* At large levels there is an excess, although a finite time allows none. *)
  assert (Hlarge : large (fun x => forall q, In q (states M) -> diverges q = true ->
    top + 1 - beta q <= x * alpha q)).
  { apply large_each. intros q _. destruct (diverges q) eqn:E; [|now exists 0].
    unfold diverges in E. reflect. now apply (large_weaken (large_times _ (top + 1 - beta q) E)). }
  destruct (pick_level 0 Hlarge) as (J' & _ & HJ'). exists J'.
  intros c Hq Hdiverges Hlevel Hvalue.
  specialize (HJ' _ Hlevel _ Hq Hdiverges).
  enough (excess c <= 0) by (specialize (Habove c Hq); unfold ray, counter in Habove; lra).
  apply (never_falling (fun c => keeps_ray (state c)) excess top); try easy.
  - intros x E. unfold excess. now rewrite E.
  - (* The excess is at most linear. *)
    intros x Hx. pose proof (counter_running x Hx). apply running_iff in Hx as [Hx _].
    destruct (ray_conditions _ Hx) as [? _], (Htop _ Hx) as [? HJ]. assert (HJ0 := inject_le 0 J ltac:(lia)).
    unfold excess. destruct (_ && _); [|nra]. unfold ray in *. unfold counter in HJ. cbn [state level] in HJ.
    change (inject_Z 0) with 0 in HJ0. nra.
  - (* Where there is one, the state diverges and the level is high, so the action keeps the ray. *)
    intros x a ([Hx _]%running_iff & Ha & _) _ Hadmitted.
    unfold excess at 1. destruct (_ && _) eqn:E; [reflect|now apply (mean_nonneg formed Ha)].
    destruct (Hevents x) as [Hdiv ?], (ray_conditions _ Hx) as [_ Hstep]; [easy..|]. unfold ray_step in Hstep.
    rewrite Hdiv in Hstep.
    assert (ray x <= mean x a ray).
    { apply Hkept, Hadmitted; try easy. unfold admitted in *. destruct x.
      now rewrite (enabled_at_tail _ _ G) by (simpl in *; lia). }
    rewrite <- (mean_le formed Ha x (fun y => ray y + - top))
      by (intros o Ho; apply Habove, (target_listed formed Ha o Ho)).
    rewrite mean_plus, (mean_constant formed Ha). pose proof (stop_nonneg formed Ha). nra.
Qed.

(* Lemma 6. If the configurations of rank 0 are infinite, so are all ranked ones. *)
Lemma lemma_6 (rank : configuration -> option Z) :
  (forall c own, In (state c) (states M) -> rank c = Some own ->
     own = 0%Z /\ ~ finite_value c \/ (0 < own /\ 1 <= level c)%Z /\ admitted (serves rank own c) c = true) ->
  forall own c, In (state c) (states M) -> rank c = Some own -> ~ finite_value c.
Proof.
  intros Hranks own. induction own as [own IH] using (well_founded_ind (Z.lt_wf 0)). intros c Hq Hrank Hvalue.
  destruct (Hranks c own Hq Hrank) as [?|[[? ?] _]]; [tauto|].
  (* A run of finite time meets no lower rank. So it keeps this one, and never ends. *)
  set (inside x :=
    if running M x && match rank x with Some other => (other =? own)%Z | None => false end then 1 else 0).
  assert (Hinside : forall x, In (state x) (states M) -> rank x = Some own -> inside x = 1).
  { intros x Hx E. destruct (Hranks x own Hx E) as [?|[[_ ?] _]]; [lia|]. unfold inside.
    now rewrite E, Z.eqb_refl, (proj2 (running_iff x)). }
  enough (Hfalse : inside c <= 0) by (rewrite Hinside in Hfalse by easy; lra).
  apply (never_falling (serves rank own) inside 1); try easy.
  - intros x. unfold inside. now destruct (_ && _).
  - intros x E. unfold inside. now rewrite E.
  - intros x ?%counter_running. unfold inside. destruct (_ && _); lra.
  - intros x a ([Hx _]%running_iff & Ha & _) Hfinite Hadmitted.
    unfold inside at 1. destruct (_ && _) eqn:E;
      [|apply (mean_nonneg formed Ha); intros y; unfold inside; now destruct (running M y && _)].
    destruct (rank x) as [other|] eqn:Hrank'; reflect; [subst other|easy].
    destruct (Hranks x own Hx Hrank') as [?|[_ Hserves]]; [lia|].
    apply Hadmitted, orb_prop in Hserves as [(o & Ho & Hlower)%existsb_exists|[Hstop Hkeeps]%andb_prop].
    + (* An outcome of lower rank would be infinite. *)
      exfalso. destruct (rank (next x o)) as [other|] eqn:E; [reflect|easy].
      assert (Htarget := target_listed formed Ha o Ho).
      apply (IH other) with (c := next x o); auto. destruct (Hranks (next x o) other Htarget E); lia.
    + (* So the action keeps the rank. *)
      rewrite (mean_eq x a _ (fun _ => 1)), (mean_constant formed Ha); [reflect; lra|]. intros o Ho.
      rewrite Hinside; [easy|apply (target_listed formed Ha o Ho)|]. apply (each Hkeeps) in Ho.
      destruct (rank (next x o)); reflect; congruence.
Qed.

(* Whether an action serves depends only on the ranks of its outcomes. *)
Lemma serves_alike rank rank' own c c' : enabled_at c = enabled_at c' ->
  (forall a o, In a (actions M) -> In o (outcomes a) -> rank (next c o) = rank' (next c' o)) ->
  admitted (serves rank own c) c = admitted (serves rank' own c') c'.
Proof.
  intros E H. unfold admitted, serves. rewrite E.
  destruct greatest; [apply existsb_same|apply forallb_same]; intros a [Ha _]%in_enabled_at;
    (f_equal; [apply existsb_same|f_equal; apply forallb_same]); intros o Ho; now rewrite (H a).
Qed.

Lemma rank_cases table above first last c own : rank table above first last c = Some own ->
  own = 0%Z /\ diverges (state c) = true /\ (last < level c)%Z
  \/ (exists k, own = Zpos k)
  /\ ((first <= level c <= last)%Z \/ (last < level c)%Z /\ is_some (above (state c)) = true).
Proof.
  unfold rank. destruct (Z.ltb_spec last (level c)).
  - destruct (diverges (state c)), (above (state c)); intros E; inversion E; eauto 6.
  - destruct (Z.leb_spec first (level c)), (table c); intros E; inversion E; eauto 6.
Qed.

Lemma rank_conditions : rank_step tail_rank G ray_height = true /\ rank_step low_rank 1 (ray_height + D) = true.
Proof.
  apply andb_prop. generalize (passed "rank-step"), (passed "rank-choice"). cbn -[greatest rank_step]. rewrite with_ray.
  now destruct greatest.
Qed.

(* Lemma 6 for the tail ranks, shifted up by n levels, to where the same actions are enabled. *)
Lemma one_level_down n q : (0 <= n)%Z -> infinite_from (ray_height + Z.succ n) -> In q (states M) ->
  diverges q = true ->
  ~ finite_value (At q (ray_height + n)).
Proof.
  intros ? Habove Hq Hdiverges. pose proof ray_sizes. generalize (passed "ray-descends"). cbn -[ray_descends].
  rewrite with_ray. intros Hranked. apply (each Hranked) in Hq as Hown. unfold ray_descends in Hown.
  rewrite Hdiverges in Hown. destruct (tail_ranks (At q ray_height)) as [own|] eqn:E; [|easy].
  set (down c := At (state c) (level c - n)).
  apply (lemma_6 (fun c => tail_rank (down c))) with (own := Zpos own); [|easy|].
  - intros [r j] k Hr Hrank. destruct (rank_cases _ _ _ _ _ _ Hrank) as [(? & ? & ?)|[[k' ->] [?|[_ [=]]]]];
      cbn [down state level] in *; [left; split; [easy|]; apply Habove; simpl; easy || lia|right].
    split; [lia|]. assert (Hserves :=
      each (proj1 rank_conditions) (in_configurations G ray_height (down (At r j)) Hr ltac:(easy))).
    cbv beta in Hserves. rewrite Hrank in Hserves. rewrite <- Hserves.
    apply serves_alike; [apply enabled_at_tail; simpl; lia|].
    intros. unfold down, next. simpl. do 2 f_equal. lia.
  - unfold tail_rank, rank, down. simpl. now rewrite Z.add_simpl_r, E, Z.ltb_irrefl, (proj2 (Z.leb_le _ _)) by lia.
Qed.

(* So the infinite values come down to H, one level at a time. *)
Lemma infinite_from_ray_height : infinite_from ray_height.
Proof.
  pose proof ray_sizes.
  assert (Hdown : forall n, (0 <= n)%Z -> infinite_from (ray_height + n) -> infinite_from ray_height).
  { apply (natlike_ind (fun n => infinite_from (ray_height + n) -> infinite_from ray_height));
      [now rewrite Z.add_0_r|].
    intros n ? IH Habove. apply IH. intros [q j] Hq Hdiverges Hlevel. simpl in *.
    destruct (Z.eq_dec j (ray_height + n)) as [->|]; [now apply one_level_down|apply Habove; simpl; easy || lia]. }
  destruct lemma_5 as [J HJ]. apply (Hdown (Z.abs J)); [lia|]. intros c ? ? ?. apply HJ; easy || lia.
Qed.

Lemma rank_above q i j : (ray_height <= i)%Z -> (ray_height <= j)%Z -> low_rank (At q i) = low_rank (At q j).
Proof. intros. unfold low_rank, rank. simpl. now rewrite !(proj2 (Z.ltb_lt _ _)) by lia. Qed.

(* Theorem 7. The lower f is infinite only where Val is. *)
Theorem theorem_7 c : In (state c) (states M) -> finite lower_f c = false -> ~ finite_value c.
Proof.
  intros Hq Hinfinite. pose proof ray_sizes.
  assert (1 <= level c)%Z by (unfold finite in Hinfinite; now destruct (Z.leb_spec 1 (level c))).
  generalize (passed "infinite-proved"). cbn -[infinite_proved checked]. rewrite with_ray. intros Hall.
  assert (Hproved := each Hall (twin_checked c ltac:(now apply running_iff))).
  unfold infinite_proved in Hproved. rewrite twin_finite, Hinfinite in Hproved. cbn [negb] in Hproved.
  replace (low_rank (twin c)) with (low_rank c) in Hproved
    by (destruct (twin_cases c) as [[_ ->]|?], c; [easy|apply rank_above; simpl in *; lia]).
  destruct (low_rank c) as [own|] eqn:E; [|easy]. apply (lemma_6 low_rank) with (own := own); [|easy..].
  intros [q j] k Hr Hrank.
  destruct (rank_cases _ _ _ _ _ _ Hrank) as [(? & ? & ?)|[[k' ->] Hlevel]]; cbn [state level] in *.
  { left. split; [easy|]. apply infinite_from_ray_height; simpl; easy || lia. }
  (* From H + D on, all outcomes lie above the table. *)
  right. split; [lia|]. assert (Hlow : (1 <= Z.min j (ray_height + D) <= ray_height + D)%Z) by lia.
  assert (Hserves := each (proj2 rank_conditions) (in_configurations _ _ (At q _) Hr Hlow)).
  cbv beta in Hserves. destruct (Z.min_spec j (ray_height + D)) as [[_ Emin]|[? Emin]];
    rewrite Emin in Hserves; [now rewrite Hrank in Hserves|].
  rewrite (rank_above q _ j), Hrank in Hserves by lia. rewrite <- Hserves.
  apply serves_alike; [apply enabled_at_tail; lia|].
  intros a o Ha [_ ?]%(shape_of a Ha). apply rank_above; simpl; lia.
Qed.
End Infinite.

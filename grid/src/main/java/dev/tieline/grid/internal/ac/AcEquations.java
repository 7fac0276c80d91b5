package dev.tieline.grid.internal.ac;

import dev.tieline.grid.Complex;
import dev.tieline.grid.Meter;
import dev.tieline.grid.internal.model.Metering;
import dev.tieline.grid.internal.model.ModelOptions;
import dev.tieline.grid.internal.network.Terms;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.CsrBuilder;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.arrays.Lazy;
import dev.tieline.kernel.internal.newton.Equations;
import dev.tieline.kernel.internal.newton.Evaluation;
import dev.tieline.kernel.internal.problem.Arrangement;
import dev.tieline.kernel.internal.problem.Rows;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import dev.tieline.kernel.internal.simd.Stretches;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The nonlinear equations of a set of meters, in rectangular voltages. Immutable.
 *
 * <p>Each meter depends on one phasor F, its voltage or current, which is a linear form of the unknowns. With a constant
 * factor folded into F, every reading is one of four {@link Kind}s of function.
 */
public final class AcEquations implements Equations {
    /** U is the voltage of the meter's own node. */
    enum Kind {
        /** Re F. */
        PART,
        /** Re(U conj F). */
        POWER,
        /** |F|. */
        SIZE,
        /** arg F. */
        ANGLE
    }

    /**
     * A missing angle holds each step's turn to about so many radians, within which the magnitude beside it is linear to 5%. A tighter hold
     * makes a weak bus creep, in steps so small that they pass for convergence; without one, its steps go wild.
     */
    private static final double MISSING_TURN = 0.3;

    /** Any other missing row keeps this share of its second derivative, which is about its length: far less than a reading gives, and far more than rounding. */
    private static final double MISSING_CURVATURE = 0.01;

    final Metering metering;

    /** The meter of each row. */
    public final int[] meter;

    /** Each row's F: the two parts of each coefficient stand in its unknown's two columns. */
    final Csr forms;

    final Kind[] kind;

    /** The node of each row's meter, and whether it reads a voltage. */
    final int[] node;

    final boolean[] ofVoltage;

    /** For a magnitude or an angle, the row of the other at the same place, or -1. */
    final int[] twin;

    /** The correlation of a row's error with that of the row before. */
    final double[] correlation;

    /** Whether all meters are whole phasors, so that the equations are linear about their readings. */
    final boolean phasors;

    /** Null for a fixed network. */
    private final @Nullable BitSet breakers;

    final Supplier<AmendedRows> amended = new Lazy<>(() -> new AmendedRows(this));
    private final double[] start;
    private final Rows rows;
    private final Supplier<AcRows> inOrder = new Lazy<>(this::inOrder);

    /** The rows are those of each area's meters in turn. */
    public AcEquations(Metering metering, int[][] byArea, ModelOptions options, double[] start, boolean phasors) {
        Map<Integer, Map.Entry<Integer, Double>> correlations = options.correlations();
        breakers = options.breakers();
        this.metering = metering;
        this.start = start;
        this.phasors = phasors;
        meter = Arrays.stream(byArea)
                .flatMapToInt(chosen ->
                        Arrays.stream(correlations.isEmpty() ? chosen : withPartnersAdjacent(chosen, correlations)))
                .toArray();
        kind = new Kind[meter.length];
        node = new int[meter.length];
        ofVoltage = new boolean[meter.length];
        correlation = new double[meter.length];
        CsrBuilder all = new CsrBuilder(meter.length);
        Terms terms = new Terms();
        for (int row = 0; row < meter.length; row++) {
            Meter m = meter(row);
            int tap = metering.tapState(meter[row]);
            if (tap >= 0) {
                terms.only(tap / 2);
            } else if (row == 0 || !standTogether(m, meter(row - 1)) || metering.tapState(meter[row - 1]) >= 0) {
                metering.topology.phasor(m, terms);
            }
            node[row] = metering.topology.node(m.bus());
            ofVoltage[row] = m.type().isVoltage();
            kind[row] = switch (m.type()) {
                case P, Q -> Kind.POWER;
                case VM, IM -> tap < 0 ? Kind.SIZE : Kind.PART;
                case VA, IA -> Kind.ANGLE;
                default -> Kind.PART;
            };
            terms.addTo(all, tap % 2 == 1 ? new Complex(0, -1) : factor(m));
            Map.Entry<Integer, Double> partner = correlations.isEmpty() ? null : correlations.get(meter[row]);
            correlation[row] =
                    partner != null && row > 0 && partner.getKey() == meter[row - 1] ? partner.getValue() : 0;
        }
        forms = all.build(start.length);
        twin = twins();
        rows = Rows.perUnit(
                jacobianAtStart(),
                Arrays.stream(meter)
                        .mapToDouble(i -> metering.meters.get(i).sigma())
                        .toArray(),
                row -> metering.senseOfExact(meter[row]));
    }

    Meter meter(int row) {
        return metering.meters.get(meter[row]);
    }

    private static boolean standTogether(Meter a, Meter b) {
        return a.bus() == b.bus()
                && a.branch() == b.branch()
                && a.type().isVoltage() == b.type().isVoltage();
    }

    /** Im F = Re(-jF), and Q = Re(U conj(jF)). A bus's voltage is its node's times a ratio, which moves to F as its conjugate. */
    Complex factor(Meter m) {
        return switch (m.type()) {
            case V_IM, I_IM -> new Complex(0, -1);
            case P -> metering.topology.ratio(m.bus()).conjugate();
            case Q -> metering.topology.ratio(m.bus()).conjugate().times(new Complex(0, 1));
            default -> Complex.ONE;
        };
    }

    private int[] twins() {
        int[] found = Ints.filled(meter.length, -1);
        Map<List<Integer>, Deque<Integer>> angles = new HashMap<>();
        IntFunction<List<Integer>> place = row -> List.of(
                meter(row).bus(),
                meter(row).type().isVoltage() ? -2 : meter(row).branch());
        for (int row : Ints.where(meter.length, i -> kind[i] == Kind.ANGLE && meter[i] < metering.readings)) {
            angles.computeIfAbsent(place.apply(row), key -> new ArrayDeque<>(1)).add(row);
        }
        for (int row = 0; !angles.isEmpty() && row < meter.length; row++) {
            Deque<Integer> waiting =
                    kind[row] == Kind.SIZE && meter[row] < metering.readings ? angles.get(place.apply(row)) : null;
            if (waiting != null && !waiting.isEmpty()) {
                found[row] = waiting.remove();
                found[found[row]] = row;
            }
        }
        return found;
    }

    private static int[] withPartnersAdjacent(int[] chosen, Map<Integer, Map.Entry<Integer, Double>> correlations) {
        Map<Integer, Integer> follower = new HashMap<>();
        for (int i : chosen) {
            Map.Entry<Integer, Double> first = correlations.get(i);
            if (first != null && Arrays.binarySearch(chosen, first.getKey()) >= 0) {
                follower.put(first.getKey(), i);
            }
        }
        Set<Integer> followers = new HashSet<>(follower.values());
        return Arrays.stream(chosen)
                .filter(i -> !followers.contains(i))
                .flatMap(i -> follower.containsKey(i) ? IntStream.of(i, follower.get(i)) : IntStream.of(i))
                .toArray();
    }

    private AcRows inOrder(double[] scale) {
        return new AcRows(this, Ints.identity(meter.length), scale, Ints.identity(start.length), start.length, 1);
    }

    private AcRows inOrder() {
        return inOrder(rows.scale());
    }

    /**
     * At the start no current flows, so each current's magnitude and angle are taken about a usual direction. A zero injection
     * holds however the voltages are turned or scaled together, which its row is made to show although the start breaks it.
     */
    private Csr jacobianAtStart() {
        AcRows unscaled = inOrder(Doubles.filled(meter.length, 1));
        AcEvaluation evaluation = new AcEvaluation(unscaled, Simd.single());
        Lanes x = Lanes.of(start);
        evaluation.anchors.assumeCurrents(x);
        Csr h = evaluate(evaluation, x, new double[meter.length], new double[meter.length]);
        for (int row = 0; !phasors && row < meter.length; row++) {
            if (kind[row] == Kind.PART && meter[row] >= metering.readings && !ofVoltage[row]) {
                int own = 2 * unscaled.ownEntry[row];
                Complex voltage = new Complex(start[h.index()[own]], start[h.index()[own] + 1]);
                Complex excess = evaluation.forms.form(row, 0, x).times(voltage.inverse());
                h.value()[own] -= excess.re();
                h.value()[own + 1] += excess.im();
            }
        }
        return h;
    }

    private Csr evaluate(AcEvaluation evaluation, Lanes x, double[] z, double[] r) {
        double[] values = new double[forms.value().length];
        Lanes readings = Lanes.of(z);
        Lanes residuals = Lanes.of(r);
        Stretches.forEach(
                z.length,
                (from, to) -> evaluation.residuals(0, x, readings, residuals, from, to),
                (from, to) -> evaluation.differentiate(0, Lanes.of(values), from, to));
        return new Csr(forms.columns(), forms.start(), forms.index(), values);
    }

    /** Returns the whitened Jacobian at a state, and writes the whitened residuals, for a frame's values by row. Polar phasors may be linear {@code aboutReadings}. */
    public Csr linearise(double[] state, double[] values, double[] residuals, boolean aboutReadings) {
        AcEvaluation evaluation = new AcEvaluation(inOrder.get(), Simd.single());
        evaluation.forms.read(0, values);
        double[] z = new double[meter.length];
        Arrays.setAll(z, row -> values[row] * rows.scale()[row]);
        Lanes turned = Lanes.of(state.clone());
        boolean[] lane = {true};
        double[][] frame = {values};
        evaluation.anchors.read(lane, frame, Lanes.of(z));
        evaluation.references.begin(0, values, false, turned, Lanes.of(z));
        evaluation.references.settle(0, values, turned, Lanes.of(z));
        evaluation.anchors.settle(lane, frame, Lanes.of(state), Lanes.of(z), aboutReadings);
        return evaluate(evaluation, Lanes.of(state), z, residuals);
    }

    @Override
    public Rows rows() {
        return rows;
    }

    @Override
    public double[] start() {
        return start;
    }

    @Override
    public boolean isLinear() {
        return false;
    }

    @Override
    public boolean isJoined(int row) {
        return correlation[row] != 0;
    }

    @Override
    public double[] missingWeights() {
        double[] weights = new double[meter.length];
        for (int row = 0; row < weights.length; row++) {
            double length = rows.h().norm(row);
            double angleSigma = Math.toRadians(1 / rows.scale()[row]);
            weights[row] = length == 0
                    ? 0
                    : kind[row] == Kind.ANGLE
                            ? Math.pow(angleSigma / MISSING_TURN, 2)
                            : MISSING_CURVATURE / Math.max(1, length);
        }
        return weights;
    }

    @Override
    public boolean hasOneForm() {
        return IntStream.range(0, meter.length).allMatch(row -> kind[row] == Kind.POWER || ofVoltage[row])
                && Arrays.stream(twin).allMatch(other -> other < 0);
    }

    @Override
    public boolean takesAmendments() {
        return breakers != null;
    }

    @Override
    public boolean mayLoseEntries(int row) {
        return breakers != null
                && Arrays.stream(metering.topology.branchesAt(meter(row).bus())).anyMatch(breakers::get);
    }

    @Override
    public @Nullable Thinned thinned(double[] frame) {
        return frame.length == meter.length ? null : amended.get().thinned(frame);
    }

    @Override
    public boolean followsFrames() {
        return !phasors;
    }

    @Override
    public double priorCost(double[] state) {
        return metering.topology.priorCost(state);
    }

    @Override
    public Function<Simd, Evaluation> nonlinear(Arrangement arrangement) {
        AcRows arranged = new AcRows(
                this,
                arrangement.source(),
                arrangement.rows().scale(),
                arrangement.slot(),
                arrangement.slots(),
                arrangement.parts().length - 1);
        return simd -> new AcEvaluation(arranged, simd);
    }
}

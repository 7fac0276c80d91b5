package dev.tieline.kernel.internal.simd;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Each lane of every vector loop gives the bits of its plain twin. .ci/run repeats this at each width of the vectors. */
class TwinsTest {
    private static final int LENGTH = 1024;

    /** The first row of a stretch, and an awkward range of its entries. */
    private static final int BASE = 3;

    private static final int FROM = 1;
    private static final int TO = 38;

    /** Random arguments, of which a lane's depend only on the seed, their turn and the number of its frame. */
    private static final class Inputs {
        final Simd simd;
        final List<Lanes> made = new ArrayList<>();
        final List<double[]> before = new ArrayList<>();
        private final int firstFrame;
        private final Random shared;

        Inputs(Simd simd, int firstFrame, long seed) {
            this.simd = simd;
            this.firstFrame = firstFrame;
            shared = new Random(seed);
        }

        Lanes lanes() {
            return lanes(LENGTH, (random, i) -> 3 * random.nextGaussian());
        }

        Lanes lanes(int length, ToDoubleBiFunction<Random, Integer> value) {
            Lanes lanes = simd.allocate(length);
            long seed = shared.nextLong();
            for (int k = 0; k < simd.lanes(); k++) {
                Random random = new Random(new SplittableRandom(seed + firstFrame + k).nextLong());
                for (int i = 0; i < length; i++) {
                    lanes.set(i, k, value.applyAsDouble(random, i));
                }
            }
            made.add(lanes);
            before.add(lanes.lane(0));
            return lanes;
        }

        Lanes positive() {
            return lanes(LENGTH, (random, i) -> random.nextDouble());
        }

        double[] byLane() {
            double[] values = new double[simd.lanes()];
            lanes(1, (random, i) -> random.nextGaussian()).read(0, values.length, values, 0);
            return values;
        }

        double[] constants(double least, double most) {
            return shared.doubles(LENGTH, least, most).toArray();
        }

        double[] flags() {
            return shared.ints(LENGTH, 0, 2).asDoubleStream().toArray();
        }

        int[] indices(int least, int end) {
            return shared.ints(LENGTH, least, end).toArray();
        }

        int[] rows() {
            return IntStream.range(0, TO)
                    .map(k -> BASE + 2 * k + shared.nextInt(2))
                    .toArray();
        }

        LossLoops.Clipping loss() {
            double[] penalty = constants(0.5, 4);
            return new LossLoops.Clipping(
                    constants(-2, -1),
                    constants(1, 2),
                    penalty,
                    Arrays.stream(penalty).map(k -> 1 / k).toArray(),
                    0.7,
                    1.5);
        }

        LossLoops.Shifting shifting() {
            return new LossLoops.Shifting(flags(), constants(0, 9), flags());
        }

        /** Half of the anchors ask for the linear form. */
        PhasorLoops.Work work() {
            return new PhasorLoops.Work(
                    lanes(),
                    lanes(),
                    lanes(LENGTH, (random, i) -> i % 3 == 2 && random.nextBoolean() ? 0 : random.nextGaussian()),
                    lanes(),
                    lanes());
        }

        /** A length, and then whether the step is polar. */
        Lanes path() {
            return lanes(2, (random, i) -> i == 0 ? 0.1 * random.nextDouble() : random.nextInt(2));
        }

        BlockRows matrix(boolean complex) {
            return new BlockRows(
                    complex, IntStream.range(0, TO).map(p -> BASE + p / 3).toArray(), indices(0, 50), constants(-1, 1));
        }

        BlockColumns columns(boolean complex) {
            return new BlockColumns(
                    complex,
                    indices(0, 50),
                    IntStream.range(0, TO).map(p -> p % 3 == 1 ? p / 3 : -1).toArray(),
                    new int[0],
                    constants(-1, 1));
        }

        Substitution substitution(boolean complex) {
            return new Substitution(
                    complex,
                    indices(20, 50),
                    IntStream.range(0, TO).map(p -> p / 3).toArray(),
                    constants(-1, 1),
                    constants(0.5, 2),
                    TO,
                    TO);
        }

        FactorLoops.Assembly assembly() {
            return new FactorLoops.Assembly(
                    indices(0, 50),
                    indices(0, 50),
                    indices(0, 50),
                    indices(0, 50),
                    indices(0, 50),
                    indices(0, 50),
                    indices(0, 50));
        }

        /** A full factor of four blocks, of which the third holds multipliers. */
        FactorLoops.Values factor() {
            FactorLoops.Elimination full = new FactorLoops.Elimination(
                    new int[] {0, 3, 5, 6, 6},
                    new int[] {1, 2, 3, 2, 3, 3},
                    new int[] {0, 0, 0, 1, 1, 2},
                    new int[] {0, 0, 1, 3, 6},
                    new int[] {0, 1, 3, 2, 4, 5},
                    new int[] {0, 0, 2, 4, 4},
                    new int[] {3, 4, 5, 5},
                    new double[] {1, 1, -1, 1});
            return new FactorLoops.Values(
                    full,
                    lanes(),
                    lanes(LENGTH, (random, i) -> (i % 3 == 1 ? 0 : i / 3 == 2 ? -20 : 20) + random.nextGaussian()));
        }

        double[][] frames() {
            Lanes values = lanes();
            return IntStream.range(0, simd.lanes()).mapToObj(values::lane).toArray(double[][]::new);
        }

        /** Keeps a result that is not in lanes. */
        void keep(IntFunction<double[]> ofLane) {
            Lanes kept = lanes();
            IntStream.range(0, simd.lanes()).forEach(k -> kept.setLane(k, ofLane.apply(k)));
        }
    }

    private record Loop(Class<?> owner, String name, Consumer<Inputs> call) {
        @Override
        public String toString() {
            return owner.getSimpleName() + "." + name;
        }
    }

    private static Loop loss(String name, BiConsumer<LossLoops, Inputs> call) {
        return new Loop(LossLoops.class, name, a -> call.accept(a.simd.loss(), a));
    }

    private static Loop phasor(String name, BiConsumer<PhasorLoops, Inputs> call) {
        return new Loop(PhasorLoops.class, name, a -> call.accept(a.simd.phasor(), a));
    }

    private static Loop factor(String name, BiConsumer<FactorLoops, Inputs> call) {
        return new Loop(FactorLoops.class, name, a -> call.accept(a.simd.factor(), a));
    }

    private static Loop simd(String name, Consumer<Inputs> call) {
        return new Loop(Simd.class, name, call);
    }

    private static Loop shared(String name, Consumer<Inputs> call) {
        return new Loop(SharedLoops.class, name, call);
    }

    private static Stream<Loop> lossLoops() {
        return Stream.of(
                loss("merit", (l, a) -> l.merit(a.lanes(), a.loss(), 2, a.lanes(), FROM, TO)),
                loss("weigh", (l, a) -> l.weigh(a.lanes(), a.loss(), a.positive(), a.positive(), a.lanes(), FROM, TO)),
                loss(
                        "multipliers",
                        (l, a) -> l.multipliers(
                                a.lanes(), a.loss(), a.lanes(), a.positive(), a.lanes(), a.lanes(), FROM, TO)),
                loss(
                        "slopes",
                        (l, a) -> l.slopes(
                                a.lanes(), a.loss(), a.lanes(), 0.25, a.lanes(), LossLoops.SLOPE + 1, FROM, TO)),
                loss("shift", (l, a) -> l.shift(a.lanes(), a.shifting(), a.lanes(), a.lanes(), FROM, TO)),
                loss(
                        "violation",
                        (l, a) -> l.violation(a.lanes(), a.loss(), a.shifting(), a.lanes(), a.lanes(), FROM, TO)));
    }

    private static Stream<Loop> phasorLoops() {
        return Stream.of(
                phasor("realParts", (l, a) -> l.realParts(a.work(), a.rows(), BASE, FROM, TO)),
                phasor("powers", (l, a) -> l.powers(a.work(), a.lanes(), a.indices(0, 50), a.rows(), BASE, FROM, TO)),
                phasor(
                        "sizes",
                        (l, a) -> l.sizes(a.work(), a.indices(0, 50), a.constants(0, 0.1), a.rows(), BASE, FROM, TO)),
                phasor(
                        "angles",
                        (l, a) -> l.angles(a.work(), a.indices(0, 50), a.constants(1, 9), a.rows(), BASE, FROM, TO)),
                phasor("differentiate", (l, a) -> l.differentiate(a.work(), a.matrix(true), a.lanes(), BASE, FROM, TO)),
                phasor("gradient", (l, a) -> l.gradient(a.work(), a.matrix(true), a.lanes(), BASE, FROM, TO)),
                phasor(
                        "ownGradient",
                        (l, a) -> l.ownGradient(a.work(), a.lanes(), a.indices(0, 50), a.rows(), BASE, FROM, TO)),
                phasor("addOwn", (l, a) -> l.addOwn(a.work(), a.lanes(), a.indices(0, 50), a.rows(), BASE, FROM, TO)),
                phasor("measure", (l, a) -> l.measure(a.lanes(), a.lanes(), a.flags(), a.positive(), FROM, TO)),
                phasor("measure", (l, a) -> l.measure(a.lanes(), a.positive(), FROM, TO)),
                phasor("turn", (l, a) -> l.turn(a.lanes(), a.constants(-1, 1), -1, a.lanes(), FROM, TO)),
                phasor("advance", (l, a) -> l.advance(a.lanes(), a.lanes(), a.path(), a.lanes(), FROM, TO)),
                phasor("advance", (l, a) -> l.advance(a.lanes(), a.lanes(), a.flags(), a.path(), a.lanes(), FROM, TO)));
    }

    private static Stream<Loop> factorLoops() {
        int[] order = {0, 1, 3, 2, 4, 5};
        return Stream.of(
                factor("scatter", (l, a) -> l.scatter(a.rows(), a.constants(-1, 1), a.lanes(), FROM, TO)),
                factor(
                        "gradient",
                        (l, a) -> l.gradient(a.assembly(), a.constants(-1, 1), a.lanes(), a.lanes(), FROM, TO)),
                factor("gradient", (l, a) -> l.gradient(a.assembly(), a.lanes(), a.lanes(), a.lanes(), FROM, TO)),
                factor(
                        "diagonal",
                        (l, a) -> l.diagonal(a.assembly(), a.constants(-1, 1), a.lanes(), a.lanes(), FROM, TO)),
                factor("diagonal", (l, a) -> l.diagonal(a.assembly(), a.lanes(), a.lanes(), a.lanes(), FROM, TO)),
                factor("pairs", (l, a) -> l.pairs(a.assembly(), a.constants(-1, 1), a.lanes(), a.lanes(), FROM, TO)),
                factor("pairs", (l, a) -> l.pairs(a.assembly(), a.lanes(), a.lanes(), a.lanes(), FROM, TO)),
                factor("column", (l, a) -> IntStream.range(0, 4).forEach(j -> l.column(a.factor(), j))),
                factor("forward", (l, a) -> l.forward(a.factor(), order, a.lanes(), 0, order.length)),
                factor("divide", (l, a) -> l.divide(a.factor(), a.lanes(), FROM, TO)),
                factor("backward", (l, a) -> l.backward(a.factor(), order, a.lanes(), 0, order.length)),
                factor(
                        "multiply",
                        (l, a) -> l.multiply(a.matrix(false), a.lanes(), a.lanes(), a.lanes(), BASE, FROM, TO)));
    }

    private static Stream<Loop> sharedLoops() {
        return Stream.of(
                shared("multiplyComplex", a -> a.matrix(true).multiply(-1, a.lanes(), a.lanes(), BASE, FROM, TO)),
                shared("multiplyReal", a -> a.matrix(false).multiply(-1, a.lanes(), a.lanes(), BASE, FROM, TO)),
                shared("sumComplex", a -> a.columns(true).multiply(a.lanes(), a.lanes())),
                shared("sumReal", a -> a.columns(false).multiply(a.lanes(), a.lanes())),
                shared("forwardComplex", a -> a.substitution(true).forward(a.lanes())),
                shared("forwardReal", a -> a.substitution(false).forward(a.lanes())),
                shared("divide", a -> a.substitution(false).divide(a.lanes())),
                shared("backwardComplex", a -> a.substitution(true).backward(a.lanes())),
                shared("backwardReal", a -> a.substitution(false).backward(a.lanes())));
    }

    private static Stream<Loop> handWritten() {
        return Stream.of(
                simd("load", a -> a.lanes().load(a.frames(), a.constants(1, 9), a.rows())),
                simd("store", a -> {
                    double[][] stored = new double[a.simd.lanes()][TO];
                    a.lanes().store(a.rows(), stored);
                    a.keep(k -> stored[k]);
                }),
                simd("softThreshold", a -> a.simd.softThreshold(a.lanes().values, 1.34, a.lanes().values)),
                simd("combine", a -> a.lanes().combine(a.byLane(), a.lanes(), a.byLane(), FROM, TO)),
                simd("dot", a -> {
                    double[] sums = a.byLane();
                    a.lanes().addDot(a.lanes(), sums, FROM, TO);
                    a.keep(k -> new double[] {sums[k]});
                }),
                simd("nextBeyond", a -> {
                    Lanes found = a.lanes();
                    a.lanes(LENGTH, (random, i) -> random.nextInt(20) == 0 ? Double.NaN : random.nextGaussian())
                            .beyond(1.5, FROM, TO, (i, k) -> found.set(i, k, 1));
                }));
    }

    static Stream<Loop> loops() {
        return Stream.of(lossLoops(), phasorLoops(), factorLoops(), sharedLoops(), handWritten())
                .flatMap(loops -> loops);
    }

    @ParameterizedTest
    @MethodSource("loops")
    void eachLaneHasItsTwinsBits(Loop loop) {
        assumeTrue(Simd.widest().lanes() > 1, Simd.description());
        for (long seed = 0; seed < 3; seed++) {
            Inputs vector = new Inputs(Simd.widest(), 0, seed);
            loop.call.accept(vector);
            assertTrue(
                    IntStream.range(0, vector.made.size())
                            .anyMatch(n -> !Arrays.equals(
                                            vector.before.get(n),
                                            vector.made.get(n).lane(0))
                                    && Arrays.stream(vector.made.get(n).lane(0)).allMatch(Double::isFinite)),
                    "the loop must write numbers");
            for (int k = 0; k < Simd.widest().lanes(); k++) {
                Inputs plain = new Inputs(Simd.single(), k, seed);
                loop.call.accept(plain);
                for (int n = 0; n < vector.made.size(); n++) {
                    assertArrayEquals(
                            plain.made.get(n).lane(0), vector.made.get(n).lane(k), "argument " + n + ", lane " + k);
                }
            }
        }
    }

    @Test
    void noLoopIsLeftOut() {
        assertEquals(
                Stream.of(LossLoops.class, PhasorLoops.class, FactorLoops.class, SharedLoops.class, Simd.class)
                        .flatMap(owner -> Arrays.stream(owner.getDeclaredMethods()))
                        .filter(method -> !Modifier.isStatic(method.getModifiers())
                                && !Modifier.isFinal(method.getModifiers())
                                && method.getParameterCount() > 0)
                        .map(method -> method.getDeclaringClass().getSimpleName() + "." + method.getName())
                        .sorted()
                        .toList(),
                loops().map(Loop::toString).sorted().toList());
    }
}

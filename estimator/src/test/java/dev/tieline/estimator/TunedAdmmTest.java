package dev.tieline.estimator;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Exchanger;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.ojalgo.matrix.MatrixR064;
import org.ojalgo.matrix.store.RawStore;

class TunedAdmmTest {
    private static final Settings WLS = Settings.defaults().withMethod(Method.WLS);

    @Property(tries = 60, seed = "1")
    void reachesTheCentralAnswerWhateverIsMissing(
            @ForAll @IntRange(min = 1, max = 7) int areas,
            @ForAll @IntRange(min = 1, max = 6) int size,
            @ForAll long seed,
            @ForAll @IntRange(max = 7) int tenthsMissing) {
        Split split = new Split(areas, size, seed);
        Random random = new Random(seed);
        double[] z = Arrays.stream(split.z)
                .map(value -> random.nextInt(10) < tenthsMissing ? Double.NaN : value)
                .toArray();
        for (Settings settings : List.of(WLS, Settings.defaults())) {
            Estimate central = LinearEstimator.prepare(split.whole(), settings.withTolerance(1e-9))
                    .estimate(z);
            Estimate found = split.byAreas(settings, Transport.direct()).estimate(z);
            assertEquals(central.status(), found.status());
            assertEquals(central.objective(), found.objective(), 1e-4 * central.objective() + 1e-6);
            if (settings.method() == Method.WLS) {
                assertArrayEquals(central.state(), found.state(), 1e-4);
            }
        }
    }

    @Test
    void lostAndLateMessagesCostOnlyRounds() {
        Split split = new Split(5, 4, 1);
        LinearEstimator direct = split.byAreas(Settings.defaults(), Transport.direct());
        LinearEstimator lossy = split.byAreas(Settings.defaults(), Transport.lossy(0.2, 0.3, 1));
        assertArrayEquals(
                direct.estimate(split.z).state(), lossy.estimate(split.z).state());
        assertTrue(lossy.statistics().get("message_rounds")
                > 2 * direct.statistics().get("message_rounds"));
    }

    @ParameterizedTest
    @EnumSource(names = {"ADMM", "ADMM_CLASSIC"})
    void aDeadLinkIsNotConverged(Solver solver) {
        Split split = new Split(3, 4, 1);
        assertEquals(
                Status.NOT_CONVERGED,
                split.byAreas(WLS.withSolver(solver), Transport.lossy(1, 0, 1))
                        .estimate(split.z)
                        .status());
    }

    @Test
    void everyCallOfTheTransportIsCountedAndAnExchangeTakesTwo() {
        Split split = new Split(5, 4, 1);
        AtomicInteger calls = new AtomicInteger();
        LinearEstimator estimator = split.byAreas(WLS, new Transport() {
            @Override
            public List<Message> exchange(List<Message> outgoing) {
                calls.incrementAndGet();
                return outgoing;
            }

            @Override
            public double[] sum(double[] values) {
                calls.incrementAndGet();
                return values;
            }
        });
        int setUp = calls.get();
        int exchanges = estimator.estimate(split.z).iterations();
        assertEquals(calls.get(), estimator.statistics().get("message_rounds"));
        assertEquals(2 * exchanges + 4, calls.get() - setUp);
    }

    @Test
    void aHostOfSomeAreasNeedsASumOverAllHosts() {
        Split split = new Split(3, 4, 2);
        assertTrue(assertThrows(
                        IllegalArgumentException.class,
                        () -> LinearEstimator.prepare(
                                split.partition(), Map.of(2, split.area(2)), outgoing -> outgoing, WLS))
                .getMessage()
                .contains("no host has area 0"));
    }

    /** A host with other lanes could not read longer messages. */
    @Test
    void messagesBetweenHostsHaveNoLanes() {
        Split split = new Split(2, 4, 2);
        Wire wire = new Wire(new Exchanger<>(), new Exchanger<>());
        Set<Integer> lengths = ConcurrentHashMap.newKeySet();
        Transport watched = new Transport() {
            @Override
            public List<Message> exchange(List<Message> outgoing) {
                lengths.add(outgoing.get(0).values().length);
                return wire.exchange(outgoing);
            }

            @Override
            public double[] sum(double[] values) {
                return wire.sum(values);
            }
        };
        IntConsumer host = k -> LinearEstimator.prepare(
                        split.partition(),
                        Map.of(k, split.area(k)),
                        watched,
                        WLS.withSolver(Solver.ADMM_CLASSIC).withPenalty(2))
                .estimate(
                        Collections.nCopies(3, Arrays.copyOfRange(split.z, split.firstRow[k], split.firstRow[k + 1]))
                                .iterator(),
                        estimate -> assertEquals(Status.OK, estimate.status()));
        CompletableFuture<Void> guest = CompletableFuture.runAsync(() -> host.accept(1));
        host.accept(0);
        guest.join();
        assertEquals(Set.of(split.stateLists.get(0).length + split.stateLists.get(1).length - split.states), lengths);
    }

    /** One end of a line between two hosts. */
    private record Wire(Exchanger<List<Message>> messages, Exchanger<double[]> sums) implements Transport {
        private static <T> T swap(Exchanger<T> exchanger, T mine) {
            try {
                return exchanger.exchange(mine, 20, TimeUnit.SECONDS);
            } catch (InterruptedException | java.util.concurrent.TimeoutException e) {
                throw new IllegalStateException(e);
            }
        }

        @Override
        public List<Message> exchange(List<Message> outgoing) {
            return Stream.concat(outgoing.stream(), swap(messages, outgoing).stream())
                    .toList();
        }

        @Override
        public double[] sum(double[] values) {
            double[] theirs = swap(sums, values);
            return IntStream.range(0, values.length)
                    .mapToDouble(i -> values[i] + theirs[i])
                    .toArray();
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"ADMM", "ADMM_CLASSIC"})
    void anotherHostCanRunOneArea(Solver solver) throws Exception {
        Split split = new Split(3, 4, 2);
        Settings settings = WLS.withSolver(solver).withPenalty(2);
        Wire wire = new Wire(new Exchanger<>(), new Exchanger<>());
        int cut = split.firstRow[2];
        ExecutorService other = Executors.newSingleThreadExecutor();
        Future<Estimate> guest =
                other.submit(() -> LinearEstimator.prepare(split.partition(), Map.of(2, split.area(2)), wire, settings)
                        .estimate(Arrays.copyOfRange(split.z, cut, split.z.length)));
        other.shutdown();
        double[] state = LinearEstimator.prepare(
                        split.partition(), Map.of(0, split.area(0), 1, split.area(1)), wire, settings)
                .estimate(Arrays.copyOf(split.z, cut))
                .state();
        assertTrue(Double.isNaN(state[8]));
        System.arraycopy(guest.get().state(), 8, state, 8, 4);
        assertArrayEquals(
                LinearEstimator.prepare(split.whole(), WLS).estimate(split.z).state(), state, 1e-5);
    }

    @Test
    void anAreaCanBringItsOwnSolver() {
        Split split = new Split(2, 4, 3);
        int[] states = split.stateLists.get(0);
        MatrixR064 h = MatrixR064.FACTORY.copy(RawStore.wrap(IntStream.range(0, split.firstRow[1])
                .mapToObj(i -> Doubles.select(split.h[i], states))
                .toArray(double[][]::new)));
        AtomicInteger calls = new AtomicInteger();
        AreaSolver dense = (readings, weights, targets) -> {
            calls.incrementAndGet();
            MatrixR064.DenseReceiver diagonal = MatrixR064.FACTORY.newDenseBuilder(states.length, states.length);
            IntStream.range(0, states.length).forEach(i -> diagonal.set(i, i, weights[i]));
            MatrixR064 d = diagonal.get();
            return h.transpose()
                    .multiply(h)
                    .add(d)
                    .solve(h.transpose()
                            .multiply(MatrixR064.FACTORY.column(readings))
                            .add(d.multiply(MatrixR064.FACTORY.column(targets))))
                    .toRawCopy1D();
        };
        Settings classic = Settings.defaults()
                .withSolver(Solver.ADMM_CLASSIC)
                .withPenalty(2)
                .withMaxIterations(9);
        Estimate found = LinearEstimator.prepare(
                        split.partition(),
                        Map.of(0, split.area(0).withSolver(dense), 1, split.area(1)),
                        Transport.direct(),
                        classic)
                .estimate(split.z);
        assertEquals(9, calls.get());
        assertArrayEquals(
                split.byAreas(classic, Transport.direct()).estimate(split.z).state(), found.state(), 1e-10);
    }
}

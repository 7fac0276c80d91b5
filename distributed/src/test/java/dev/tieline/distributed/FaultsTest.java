package dev.tieline.distributed;

import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Branch;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.io.Frame;
import dev.tieline.io.GridFiles;
import dev.tieline.io.InputException;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Areas that are late, hang, go, or disagree. */
class FaultsTest {
    private static final Settings WLS = Settings.defaults().withMethod(Method.WLS);

    @TempDir
    Path work;

    private static AreaEstimator impatient(AreaEstimator area) {
        return area.withSettings(WLS).withTimeout(Duration.ofSeconds(2));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void withoutOneAreaTheOthersEstimateWhatTheirReadingsDetermine(boolean scada) throws IOException {
        Operators operators = Operators.ieee118(work, scada, 2);
        int absent = operators.areas.areaOf(operators.measurements.network().busIndex("1"));
        GridEstimate expected =
                operators.central(WLS).prepare().estimate(operators.without(absent, operators.frames.get(1)));
        for (Operators.Outcome outcome : Operators.join(IntStream.range(0, 3)
                .filter(k -> k != absent)
                .mapToObj(k -> operators.start(k, FaultsTest::impatient))
                .toList())) {
            assertTrue(outcome.estimates().stream()
                    .allMatch(estimate -> estimate.notes().contains("alone")));
            assertTrue(
                    outcome.warnings()
                            .toString()
                            .contains("area " + operators.areas.names().get(absent) + " at 127.0.0.1"),
                    outcome.warnings().toString());
            // Two areas that both reach a far bus no longer share it, which loses a little.
            operators.assertVoltages(
                    expected, outcome.area(), outcome.estimates().get(1), 5e-3);
        }
    }

    @Test
    void anAreaThatHangsIsLeftBehindAndCatchesUp() throws Exception {
        Operators operators = Operators.ieee118(work, false, 1500);
        CountDownLatch leftBehind = new CountDownLatch(1);
        CountDownLatch awake = new CountDownLatch(1);
        List<Operators.Outcome> outcomes = Operators.join(IntStream.range(0, 3)
                .mapToObj(k -> operators.start(k, FaultsTest::impatient, UnaryOperator.identity(), frame -> {
                    if (k == 0 && frame.label().equals("t130")) {
                        await(leftBehind);
                        awake.countDown();
                    } else if (k == 1 && frame.label().equals("t400")) {
                        leftBehind.countDown();
                        await(awake);
                        LockSupport.parkNanos(300_000_000);
                    }
                }))
                .toList());
        StateEstimator central = operators.central(WLS).prepare();
        for (Operators.Outcome outcome : outcomes) {
            assertEquals(operators.frames.stream().map(Frame::label).toList(), outcome.labels());
            for (int k : new int[] {100, 300, 1499}) {
                assertEquals(
                        k == 300, outcome.estimates().get(k).notes().contains("alone"), k + " " + outcome.warnings());
            }
            operators.assertVoltages(
                    central.estimate(operators.frames.get(1499).readings()),
                    outcome.area(),
                    outcome.estimates().get(1499),
                    1e-5);
        }
    }

    /** The third has a wrong address for the first. */
    @Test
    void anAreaThatReachesOnlyOneOtherDoesNotStopTheRest() throws IOException {
        Operators operators = Operators.ieee118(work, false, 1000);
        List<Integer> order =
                Stream.of("1", "2", "3").map(operators.areas.names()::indexOf).toList();
        operators.edit(
                order.get(2),
                "area.json",
                text -> text.replace(":" + operators.port(order.get(0)), ":" + Operators.freePorts(1)));
        for (Operators.Outcome outcome : Operators.join(order.stream()
                .map(k -> operators.start(k, FaultsTest::impatient))
                .toList())) {
            assertEquals(operators.frames.stream().map(Frame::label).toList(), outcome.labels());
            assertTrue(outcome.estimates().stream()
                    .allMatch(estimate -> estimate.notes().contains("alone")));
        }
    }

    private static void await(CountDownLatch latch) {
        assertTrue(assertDoesNotThrow(() -> latch.await(60, TimeUnit.SECONDS)));
    }

    private void assertDispute(Operators operators, Settings second, String... words) {
        List<CompletableFuture<Operators.Outcome>> running = List.of(
                operators.start(0, FaultsTest::impatient),
                operators.start(1, area -> impatient(area).withSettings(second)));
        for (CompletableFuture<Operators.Outcome> area : running) {
            Throwable fault =
                    assertThrows(CompletionException.class, area::join).getCause();
            assertEquals(InputException.class, fault.getClass());
            Arrays.stream(words).forEach(word -> assertTrue(fault.getMessage().contains(word), fault.getMessage()));
        }
    }

    private Operators pair() throws IOException {
        Network network = GridFiles.builtIn("ieee14");
        return new Operators(work, network, Placement.scada(new Topology(network)), Areas.cut(network, 2), 0, 1);
    }

    @Test
    void theHandshakeNamesSettingsAndBasesThatDiffer() throws IOException {
        Operators operators = pair();
        operators.edit(1, "area.json", text -> text.replace("100.0", "1000"));
        assertDispute(
                operators,
                Settings.defaults().withTolerance(1e-5),
                "the method is",
                "'huber'",
                "'wls'",
                "the tolerance",
                "base power",
                "'1000.0'");
    }

    @Test
    void theHandshakeNamesTheParameterOfATieLine() throws IOException {
        Operators operators = pair();
        Branch tie =
                operators.area(1).folder().grid().ties(operators.area(0).name()).get(0);
        operators.edit(
                1,
                "branches.csv",
                text -> text.replaceAll("(?m)^(" + tie.id() + ",[^,]*,[^,]*,[^,]*),[^,]*", "$1,0.777"));
        assertDispute(operators, WLS, "tie line " + tie.id() + "'s x_pu", "0.777");
    }
}

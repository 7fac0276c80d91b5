package dev.tieline.live.internal.files;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.io.InputException;
import dev.tieline.io.internal.results.ResultRows;
import dev.tieline.live.internal.aligning.Gathered;
import dev.tieline.live.internal.c37.Rate;
import dev.tieline.live.internal.c37.Times;
import dev.tieline.live.internal.solving.Relay;
import dev.tieline.live.internal.solving.Skipped;
import dev.tieline.live.internal.solving.Solved;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JournalTest {
    private static final long HOUR = 1_800_000_000 * Times.SECOND;
    private static final Rate RATE = new Rate(1);
    private static final Network NETWORK =
            Network.of(100, List.of(Bus.of("a", 110), Bus.of("b", 110)), List.of(Branch.line("1", 0, 1, 0, 0.1, 0)));
    private static final GridEstimate ESTIMATE = StateEstimator.prepare(
                    NETWORK,
                    List.of(
                            Meter.atBus("", MeterType.V_RE, 0, 0.01),
                            Meter.atBus("", MeterType.V_IM, 0, 0.01),
                            Meter.atBus("", MeterType.V_RE, 1, 0.01),
                            Meter.atBus("", MeterType.V_IM, 1, 0.01)))
            .estimate(new double[] {1, 0, 1, 0.1});

    @TempDir
    Path folder;

    private static Solved at(long seconds) {
        return new Solved(new Gathered(HOUR + seconds * Times.SECOND, RATE, 50, 50, 0, new double[0]), ESTIMATE, 0, 0);
    }

    private Journal open(boolean npy) throws IOException {
        return new Journal(
                folder, new ResultRows(NETWORK, 2, null, npy, List.of(ResultRows.Extra.INJECTIONS)), List.of());
    }

    /** The minutes and seconds of each row. */
    private List<String> times(String file) throws IOException {
        return Files.readAllLines(folder.resolve(file)).stream()
                .skip(1)
                .map(row -> row.substring(14, 19))
                .toList();
    }

    @Test
    void filesRollOverAtTheHourAndWhenTimeGoesBack() throws IOException {
        try (Journal journal = open(false)) {
            for (long second : new long[] {-2, -1, 0, 1, 0}) {
                journal.write(at(second));
            }
            assertEquals(List.of("00:00", "00:00"), times("state.csv"));
            assertThrows(InputException.class, () -> open(false));
        }
        open(false).close();
        open(false).close();
        assertEquals(List.of("59:58", "59:59"), times("2027-01-15T075958Z/frames.csv"));
        assertEquals(List.of("00:00", "00:01"), times("2027-01-15T080000Z/frames.csv"));
        assertEquals(List.of("00:00"), times("2027-01-15T080000Z-2/frames.csv"));
        try (Stream<Path> all = Files.list(folder)) {
            assertEquals(3, all.filter(Files::isDirectory).count());
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void wherePowerFailsTheNextRunKeepsWholeFramesAlone(boolean npy) throws IOException {
        try (Journal journal = open(npy)) {
            journal.write(at(1));
            journal.write(at(2));
        }
        Map<String, byte[]> whole = new HashMap<>();
        for (String name : List.of("frames.csv", "injections.csv", "bad-data.csv", npy ? "state.npy" : "state.csv")) {
            whole.put(name, Files.readAllBytes(folder.resolve(name)));
            String torn = name.equals("frames.csv") ? "" : (at(3).label() + ",a,1,0\n").repeat(5000);
            Files.writeString(folder.resolve(name), torn + at(3).label() + ",o", StandardOpenOption.APPEND);
        }
        open(npy).close();
        for (String name : whole.keySet()) {
            assertArrayEquals(
                    whole.get(name),
                    Files.readAllBytes(folder.resolve("2027-01-15T080001Z").resolve(name)),
                    name);
        }
    }

    @Test
    void aBatchsResultsAreSetAsideUntouchedAndAnInputIsNot() throws IOException {
        Files.writeString(folder.resolve("frames.csv"), "frame\n9\n10");
        assertThrows(
                InputException.class,
                () -> new Journal(
                        folder,
                        new ResultRows(NETWORK, 2, null, false, List.of()),
                        List.of(folder.resolve("frames.csv"))));
        open(false).close();
        try (Stream<Path> all = Files.list(folder)) {
            assertEquals(
                    "frame\n9\n10",
                    Files.readString(all.filter(Files::isDirectory)
                            .findFirst()
                            .orElseThrow()
                            .resolve("frames.csv")));
        }
    }

    /** A disk that does something first for each frame. */
    private Store through(Journal journal, Consumer<Solved> first) {
        return new Store() {
            @Override
            public void write(Solved solved) throws IOException {
                first.accept(solved);
                journal.write(solved);
            }

            @Override
            public void write(List<Skipped> skipped) throws IOException {
                journal.write(skipped);
            }

            @Override
            public void replace(String name, String text) throws IOException {
                journal.replace(name, text);
            }

            @Override
            public void close() throws IOException {
                journal.close();
            }
        };
    }

    private static final Digest NOTHING = new Digest() {
        @Override
        public void add(Solved solved, long written) {}

        @Override
        public Map<String, String> files(boolean atEnd) {
            return Map.of();
        }
    };

    @Test
    void aDiskThatIsFullForAWhileIsSaidOnceAndItsFramesAreWrittenDown() throws IOException {
        List<String> said = new ArrayList<>();
        Recorder recorder = new Recorder(
                through(open(false), solved -> {
                    if (solved.frame().time() > at(1).frame().time()
                            && solved.frame().time() < at(5).frame().time()) {
                        throw new UncheckedIOException(new IOException("No space left on device"));
                    }
                }),
                new Ledger(),
                NOTHING,
                said::add);
        for (int second = 0; second < 7; second++) {
            recorder.take(at(second));
            if (second > 3) {
                recorder.review();
            }
        }
        recorder.end();
        assertEquals(List.of("00:00", "00:01", "00:05", "00:06"), times("frames.csv"));
        assertEquals(
                at(2).label() + "," + at(4).label() + ",3,not_written",
                Files.readAllLines(folder.resolve("skipped.csv")).get(1));
        assertTrue(
                said.size() == 2
                        && said.get(0).contains("No space")
                        && said.get(1).contains("again")
                        && recorder.isComplete(),
                said.toString());
    }

    @Test
    void aDiskThatHangsRefusesFramesAndKeepsNobodyWaiting() throws Exception {
        CompletableFuture<Void> reached = new CompletableFuture<>();
        CompletableFuture<Void> freed = new CompletableFuture<>();
        Store hanging = through(open(false), solved -> {
            reached.complete(null);
            freed.join();
        });
        Relay relay = new Relay("files", 8, new Recorder(hanging, new Ledger(), NOTHING, warning -> {}), thrown -> {});
        relay.offer(at(0));
        reached.join();
        assertEquals(
                8,
                LongStream.range(1, 1000)
                        .filter(second -> relay.offer(at(second)))
                        .count());
        freed.complete(null);
        relay.finish();
        assertEquals(9, times("frames.csv").size());
    }
}

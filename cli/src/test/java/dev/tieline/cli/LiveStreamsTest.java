package dev.tieline.cli;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code live} beside devices that misbehave. */
@Timeout(90)
class LiveStreamsTest {
    /** A bit is 3e-5 pu. */
    private static final double NEAR = 3e-5;

    @TempDir
    Path folder;

    private LiveScene scene;
    private Pmu north;
    private Pmu south;

    @BeforeEach
    void open() throws IOException {
        scene = new LiveScene(folder, "North", "V1");
        north = new Pmu(1, "North", "V1", "V2");
        south = new Pmu(2, "South", "V3");
    }

    @AfterEach
    void close() throws IOException {
        north.close();
        south.close();
    }

    private static double size(int frame) {
        return 1 + frame / 1000.0;
    }

    private static double[] sizes(IntStream frames) {
        return frames.mapToDouble(LiveStreamsTest::size).toArray();
    }

    private static long times(Ran ran, String words) {
        return ran.err().lines().filter(line -> line.contains(words)).count();
    }

    @Test
    void splitJoinedAndDamagedFramesAndGarbage() throws Exception {
        long slot = Pmu.slot();
        north.answers = Map.of(5, Pmu.joined(north.data(slot, size(0), 1), Pmu.cfg2(1, "North", "V1", "V2")));
        CompletableFuture<Ran> run = scene.start("--connect", north.address(), "--frame-count", 6);
        north.awaitStart();
        for (byte each : north.data(slot + 1, size(1), 1)) {
            north.send(new byte[] {each});
            Thread.sleep(1);
        }
        byte[] damaged = north.data(slot + 3, size(3), 1);
        damaged[17] ^= 4;
        byte[] overlong = north.data(slot + 5, size(5), 1);
        overlong[2] = 0x70;
        byte[] garbage = new byte[5000];
        new Random(1).nextBytes(garbage);
        north.send(
                north.data(slot + 2, size(2), 1),
                damaged,
                north.data(slot + 4, size(4), 1),
                garbage,
                overlong,
                north.data(slot + 6, size(6), 1),
                Pmu.data(1, slot + 7, 0x2000, 1, 1));
        Ran ran = run.get().assertStatus(1);
        assertArrayEquals(
                new double[] {size(0), size(1), size(2), size(4), size(6), Double.NaN}, scene.magnitudes(1), NEAR);
        assertEquals(Math.toDegrees(0.1), LiveScene.column(scene.out.resolve("state.csv"), 2, 3)[0], 1e-6);
        assertEquals(List.of(1, 5, 2), north.commands.subList(0, 3));
        assertEquals(
                List.of(1, 5060, 1),
                List.of(scene.count(0, "bad_checksums"), scene.count(0, "garbage_bytes"), scene.count(0, "flagged")));
        assertEquals(
                2,
                Files.readAllLines(scene.out.resolve("skipped.csv")).stream()
                        .filter(row -> row.endsWith(",1,no_data"))
                        .count());
        assertEquals(
                slot * 20,
                Instant.parse(Files.readAllLines(scene.out.resolve("frames.csv"))
                                .get(1)
                                .split(",")[0])
                        .toEpochMilli());
        assertEquals(1, times(ran, "line 6: no stream has the station 'South'"), ran.err());
    }

    @Test
    void aConfigurationThatChangesIsFollowedEvenAtTheSameLength() throws Exception {
        CompletableFuture<Ran> run = scene.start("--connect", north.address(), "--frame-count", 6);
        north.awaitStart();
        long slot = Pmu.slot();
        north.send(north.data(slot, size(0), 0.9), north.data(slot + 1, size(1), 0.9));
        north.answers = Map.of(5, Pmu.cfg2(1, "North", "V2", "V1"));
        north.send(Pmu.data(1, slot + 2, 0x400, 0.9, size(2)), Pmu.data(1, slot + 3, 0x400, 0.9, size(3)));
        scene.awaitFrames(4);
        north.answers = Map.of(5, Pmu.cfg2(1, "North", "V9", "V2", "V1"));
        north.send(Pmu.data(1, slot + 4, 0x400, 1.1, 0.9, size(4)), Pmu.data(1, slot + 5, 0x400, 1.1, 0.9, size(5)));
        assertEquals(2, times(run.get(), "has changed its configuration"));
        assertArrayEquals(sizes(IntStream.range(0, 6)), scene.magnitudes(1), NEAR);
    }

    @Test
    void aDeviceThatHasOnlyCfg3GetsItsLongNamesScalesAndOffsets() throws Exception {
        scene = new LiveScene(folder, "North of the old river", "The first busbar's voltage");
        north.answers = Map.of(6, Pmu.cfg3(1, "North of the old river", 0.5, 0.25, "The first busbar's voltage", "V2"));
        CompletableFuture<Ran> run = scene.start("--connect", north.address(), "--frame-count", 1);
        north.awaitStart();
        north.send(north.data(Pmu.slot(), 2.04, 2));
        run.get();
        assertArrayEquals(new double[] {1.02}, scene.magnitudes(1), NEAR);
        assertArrayEquals(
                new double[] {Math.toDegrees(-0.15)}, LiveScene.column(scene.out.resolve("state.csv"), 1, 3), 1e-6);
        assertEquals(List.of(1, 5, 1, 6, 2), north.commands.subList(0, 5));
    }

    @Test
    void aSilentPeerAndACutAreEachSaidOnceAndCostOnlyTheirOwnReadings() throws Exception {
        Map<Integer, byte[]> awake = south.answers;
        south.answers = Map.of();
        CompletableFuture<Ran> run = scene.start(
                "--connect", north.address(), "--connect", south.address(), "--frame-count", 60, "--wait", 5);
        north.awaitStart();
        int sent = 0;
        for (; Collections.frequency(south.commands, 1) < 3; sent++) {
            north.send(north.data(Pmu.slot(), size(sent), 1));
            Thread.sleep(250);
        }
        south.answers = awake;
        south.cut();
        south.awaitStart();
        north.cut();
        north.awaitStart();
        // A stream that was lost is waited for again from its first part on.
        long slot = Pmu.slot();
        north.send(north.data(slot++, size(sent++), 1));
        scene.awaitFrames(sent);
        int withoutSouth = sent;
        for (; sent < 60; sent++, slot++) {
            south.send(south.data(slot, size(sent)));
            Thread.sleep(20);
            north.send(north.data(slot, size(sent), 1));
        }
        Ran ran = run.get().assertStatus(1);
        assertEquals(
                List.of(1L, 1L, 2L),
                List.of(
                        times(ran, "/2 is lost: it sends no configuration"),
                        times(ran, "/1 is lost"),
                        times(ran, "is sending")),
                ran.err());
        assertArrayEquals(sizes(IntStream.range(0, 60)), scene.magnitudes(1), NEAR);
        double[] third = scene.magnitudes(3);
        assertTrue(Arrays.stream(third, 0, withoutSouth).allMatch(Double::isNaN), Arrays.toString(third));
        assertEquals(size(59), third[59], NEAR);
    }

    @ParameterizedTest
    @ValueSource(ints = {90_000, -90_000, -25})
    void aClockHalfAnHourOffOrPartsThatAreLateHarmOnlyTheirOwnReadings(int slots) throws Exception {
        CompletableFuture<Ran> run =
                scene.start("--connect", north.address(), "--connect", south.address(), "--frame-count", 40);
        north.awaitStart();
        south.awaitStart();
        long slot = Pmu.slot();
        for (int k = 0; k < 40; k++) {
            // A part is late only once its frame has gone.
            if (k == 34) {
                scene.awaitFrames(15);
            }
            north.send(slots == -25 && k < 34 ? new byte[0] : north.data(slot + k + slots, 1, 1));
            south.send(south.data(slot + k, size(k)));
            Thread.sleep(20);
        }
        Ran ran = run.get().assertStatus(1);
        assertArrayEquals(sizes(IntStream.range(0, 40)), scene.magnitudes(3), NEAR);
        assertEquals(0, scene.count(1, "late") + scene.count(1, "wrong_clock"));
        assertEquals(
                1,
                times(
                        ran,
                        slots == -25
                                ? "after that frame had gone"
                                : "/1 has a clock that is 1,800.0 s " + (slots > 0 ? "ahead" : "behind")),
                ran.err());
        assertEquals(slots == -25 ? 6 : 35, scene.count(0, slots == -25 ? "late" : "wrong_clock"), 2);
    }

    @Test
    void udpIsAskedForOrListenedTo() throws Exception {
        InetAddress loopback = InetAddress.getLoopbackAddress();
        try (DatagramSocket device = new DatagramSocket(0, loopback)) {
            int port = LiveScene.freePort();
            CompletableFuture<Ran> run = scene.start(
                    "--connect",
                    "udp://127.0.0.1:" + device.getLocalPort() + "/1",
                    "--connect",
                    "listen://" + port + "/2",
                    "--frame-count",
                    5,
                    "--wait",
                    5);
            DatagramPacket command = new DatagramPacket(new byte[18], 18);
            for (byte[] answer : List.of(new byte[0], north.answers.get(5), new byte[] {1, 2, 3})) {
                device.receive(command);
                device.send(new DatagramPacket(answer, answer.length, command.getSocketAddress()));
            }
            long slot = Pmu.slot();
            for (int k = 0; k < 5; k++) {
                byte[] asked = north.data(slot + k, 1, 1);
                byte[] pushed = Pmu.joined(south.data(slot + k, size(k)), k == 1 ? south.answers.get(5) : new byte[0]);
                device.send(new DatagramPacket(asked, asked.length, command.getSocketAddress()));
                device.send(new DatagramPacket(pushed, pushed.length, loopback, port));
            }
            run.get().assertStatus(0);
            assertArrayEquals(sizes(IntStream.range(0, 5)), scene.magnitudes(3), NEAR);
            device.receive(command);
            assertEquals(1, command.getData()[15], "the device is told to stop");
        }
    }

    @Test
    void aListingStartsNoDataAndNeedsNoGrid() throws Exception {
        Ran listed = Ran.tieline("live", "--connect", south.address(), "--list").assertStatus(0);
        assertEquals(
                List.of(
                        "id,type,bus,branch,value,sigma,unit,station,channel",
                        "South.V3.vm,vm,,,,,pu,South,V3",
                        "South.V3.va,va,,,,,deg,South,V3"),
                listed.out().lines().toList());
        assertEquals(List.of(1, 5), south.commands.subList(0, 2));
        assertFalse(south.commands.contains(2));
        Ran.tieline("live", "--connect", "127.0.0.1:" + LiveScene.freePort() + "/1", "--list")
                .assertRefused("cannot be listed: connection refused");
    }

    @Test
    void aDeviceThatHangsUpAtAStopIsAskedWithout() {
        south.hangsUpAt = 1;
        assertTrue(Ran.tieline("live", "--connect", south.address(), "--list")
                .assertStatus(0)
                .out()
                .contains("South,V3"));
        assertEquals(List.of(1, 5), south.commands.subList(0, 2));
    }

    @Test
    void mistakesAreRefusedInOneSentence() throws IOException {
        Ran.tieline(scene.command()).assertRefused("--connect");
        Ran.tieline(scene.command("--connect", "4712/1")).assertRefused("HOST:PORT/IDCODE");
        Ran.tieline(scene.command("--connect", north.address(), "--wait", 100)).assertRefused("--wait");
        Ran.tieline(scene.command("--connect", north.address(), "--correct")).assertRefused("--diagnose");
        Ran.tieline(scene.command("--connect", north.address(), "--http", "70000"))
                .assertRefused("65535");
        assertFalse(Files.exists(scene.out));
        try (Pmu other = new Pmu(3, "East", "V")) {
            Ran.tieline(scene.command("--connect", other.address()))
                    .assertRefused("meters.csv, line 2: no stream has the station 'North'", "--list");
        }
    }
}

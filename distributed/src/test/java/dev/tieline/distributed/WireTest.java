package dev.tieline.distributed;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;
import dev.tieline.distributed.internal.folder.AreaFolder;
import dev.tieline.distributed.internal.folder.AreaGrid;
import dev.tieline.distributed.internal.mesh.Handshake;
import dev.tieline.distributed.internal.tls.TrialAuthority;
import dev.tieline.distributed.internal.wire.Wire;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.io.Frame;
import dev.tieline.io.GridFiles;
import io.grpc.ChannelCredentials;
import io.grpc.InsecureChannelCredentials;
import io.grpc.Status;
import io.grpc.TlsChannelCredentials;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Who is let in, what a bad message does, and what crosses the wire. All of it is on loopback. */
class WireTest {
    private static final Settings WLS = Settings.defaults().withMethod(Method.WLS);

    @TempDir
    Path work;

    private Operators operators;
    private final List<CompletableFuture<Operators.Outcome>> running = new ArrayList<>();

    /** Starts the first area, which every other calls, and waits until it listens. */
    private void startFirst(Duration timeout) throws Exception {
        operators = Operators.ieee118(work, false, 2);
        running.add(operators.start(first(), area -> area.withSettings(WLS).withTimeout(timeout)));
        for (int attempt = 0; attempt < 200; attempt++) {
            try (Caller caller = new Caller(operators.port(first()), as(named("2")))) {
                if (caller.heard.poll(200, TimeUnit.MILLISECONDS) != null) {
                    return;
                }
            }
        }
        throw new AssertionError("the area does not listen");
    }

    private int first() {
        return operators.areas.names().indexOf("1");
    }

    private AreaFolder named(String name) {
        return operators.area(operators.areas.names().indexOf(name)).folder();
    }

    private TlsChannelCredentials.Builder trusting() {
        return TlsChannelCredentials.newBuilder()
                .trustManager(named("2").credentials().trusting(Set.of("1"), reason -> {}));
    }

    private ChannelCredentials as(AreaFolder area) {
        return trusting().keyManager(area.credentials().keys()).build();
    }

    private Wire.Hello.Builder hello(String from) {
        return new Handshake(named(from).manifest(), named(from).grid(), WLS, false).hello("1").toBuilder();
    }

    private Caller call(ChannelCredentials credentials, Wire.Envelope.Builder first) {
        Caller caller = new Caller(operators.port(first()), credentials);
        caller.say(first);
        return caller;
    }

    /** The true areas still get the central answer. Returns the first one's warnings. */
    private String assertUnharmed() {
        IntStream.range(0, 3)
                .filter(k -> k != first())
                .forEach(k -> running.add(operators.start(k, area -> area.withSettings(WLS))));
        operators.assertCentral(Operators.join(running), operators.central(WLS), true);
        return running.get(0).join().warnings().toString();
    }

    @Test
    void aPeerWithoutTheRightCertificateIsRefused() throws Exception {
        startFirst(Duration.ofMinutes(1));
        Path foreign = Files.createDirectory(work.resolve("foreign"));
        new TrialAuthority().certify("2", foreign);
        ChannelCredentials otherAuthority = trusting()
                .keyManager(
                        foreign.resolve("certificate.pem").toFile(),
                        foreign.resolve("key.pem").toFile())
                .build();
        for (ChannelCredentials credentials :
                List.of(InsecureChannelCredentials.create(), trusting().build(), otherAuthority, as(named("1")))) {
            try (Caller caller = call(credentials, Wire.Envelope.newBuilder().setHello(hello("2")))) {
                assertFalse(caller.end().isOk());
                assertEquals(List.of(), List.copyOf(caller.heard));
            }
        }
        try (Caller caller = call(as(named("3")), Wire.Envelope.newBuilder().setHello(hello("2")))) {
            assertEquals(Status.Code.INVALID_ARGUMENT, caller.end().getCode());
        }
        String warnings = assertUnharmed();
        assertTrue(warnings.contains("not from authority.pem") && warnings.contains("not its certificate's"), warnings);
    }

    @Test
    void aServerWithAnotherAreasCertificateIsRefused() throws Exception {
        operators = Operators.ieee118(work, false, 1);
        int third = operators.areas.names().indexOf("3");
        int second = operators.areas.names().indexOf("2");
        String one = ":" + operators.port(first());
        String two = ":" + operators.port(second);
        operators.edit(
                third,
                "area.json",
                text -> text.replace(one, "@").replace(two, one).replace("@", two));
        List<Operators.Outcome> outcomes = Operators.join(Stream.of(third, first())
                .map(k -> operators.start(k, area -> area.withTimeout(Duration.ofSeconds(3))))
                .toList());
        assertTrue(
                outcomes.get(0)
                        .warnings()
                        .toString()
                        .contains("refused as area 2: its certificate stands for area '1'"),
                outcomes.get(0).warnings().toString());
    }

    @Test
    void oversizedAndMalformedMessagesHarmNobody() throws Exception {
        startFirst(Duration.ofMinutes(1));
        Wire.Hello.Builder notFinite = hello("2");
        notFinite.getTiesBuilder(0).setParameters(1, Double.NaN);
        UnknownFieldSet garbage = UnknownFieldSet.newBuilder()
                .addField(
                        1,
                        UnknownFieldSet.Field.newBuilder()
                                .addLengthDelimited(ByteString.copyFromUtf8("no hello"))
                                .build())
                .build();
        for (Wire.Envelope.Builder message : List.of(
                Wire.Envelope.newBuilder().setHello(hello("2").setMethod("x".repeat(65 << 20))),
                Wire.Envelope.newBuilder(),
                Wire.Envelope.newBuilder().setUnknownFields(garbage),
                Wire.Envelope.newBuilder().setRound(Wire.Round.getDefaultInstance()),
                Wire.Envelope.newBuilder().setHello(notFinite))) {
            try (Caller caller = call(as(named("2")), message)) {
                assertFalse(caller.end().isOk());
            }
        }
        assertUnharmed();
    }

    /** It joins a session, and sends the first area's own messages back until it spoils one. */
    @ParameterizedTest
    @ValueSource(strings = {"not finite", "wrong shape", "wrong number"})
    void aMemberThatSendsABadArrayIsDropped(String fault) throws Exception {
        startFirst(Duration.ofSeconds(4));
        try (Caller caller = call(as(named("2")), Wire.Envelope.newBuilder().setHello(hello("2")))) {
            caller.say(Wire.Envelope.newBuilder()
                    .setPresence(
                            Wire.Presence.newBuilder().setCall(1).setReady(true).addSees("1")));
            caller.say(caller.await(Wire.Envelope::hasRound).toBuilder());
            Wire.Envelope.Builder echo = caller.await(Wire.Envelope::hasRound).toBuilder();
            switch (fault) {
                case "not finite" -> echo.getRoundBuilder().getPartsBuilder(0).setValues(0, Double.POSITIVE_INFINITY);
                case "wrong shape" -> echo.getRoundBuilder().getPartsBuilder(0).setOffset(Integer.MAX_VALUE);
                default -> echo.getRoundBuilder().clearParts();
            }
            caller.say(echo);
            assertEquals(Status.Code.INVALID_ARGUMENT, caller.end().getCode());
        }
        Operators.Outcome outcome = running.get(0).join();
        assertEquals(List.of("t0", "t1"), outcome.labels());
        assertTrue(outcome.estimates().get(0).notes().contains("alone"));
        assertTrue(
                outcome.warnings().toString().contains(fault),
                outcome.warnings().toString());
    }

    @Test
    void anotherProtocolVersionIsNamed() throws Exception {
        startFirst(Duration.ofSeconds(4));
        try (Caller caller = call(
                as(named("2")),
                Wire.Envelope.newBuilder().setHello(hello("2").setProtocol(3).setNewestProtocol(4)))) {
            assertTrue(caller.end().isOk());
        }
        String message =
                assertThrows(RuntimeException.class, running.get(0)::join).getMessage();
        assertTrue(message.contains("the protocol version is at most 2 here and at least 3 there"), message);
    }

    @Test
    void aSessionTakesTheNewestVersionThatAllSpeak() {
        Wire.Hello released = Wire.Hello.newBuilder().setProtocol(1).build();
        Wire.Hello today = released.toBuilder().setNewestProtocol(2).build();
        Wire.Hello later = released.toBuilder().setNewestProtocol(9).build();

        assertEquals(2, Handshake.agreed(List.of(today, later)));
        assertEquals(2, Handshake.agreed(List.of(later)));
        assertEquals(1, Handshake.agreed(List.of(today, released, later)));
    }

    private static String bytes(double value) {
        return new String(
                ByteBuffer.allocate(8)
                        .order(ByteOrder.LITTLE_ENDIAN)
                        .putDouble(value)
                        .array(),
                StandardCharsets.ISO_8859_1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void noReadingAndNoInteriorIdCrossesTheWire(boolean scada) throws Exception {
        Network plain = GridFiles.builtIn("ieee14");
        Network network = Network.of(
                100,
                plain.buses().stream()
                        .map(b -> Bus.of("<bus " + b.id() + ">", 0)
                                .withKind(b.kind())
                                .withShunt(b.shunt())
                                .withOperatingPoint(b.voltage(), b.injection()))
                        .toList(),
                plain.branches().stream()
                        .map(b -> new Branch(
                                "<line " + b.id() + ">",
                                b.from(),
                                b.to(),
                                b.impedance(),
                                b.fromShunt(),
                                b.toShunt(),
                                b.tap(),
                                true))
                        .toList());
        Topology topology = new Topology(network);
        List<Meter> meters = (scada ? Placement.scada(topology) : Placement.phasors(topology, 1))
                .stream()
                        .map(m -> new Meter("<" + m.id() + ">", m.type(), m.bus(), m.branch(), m.sigma()))
                        .toList();
        operators = new Operators(work, network, meters, Areas.cut(network, 2), 0.05, 4);
        AreaGrid grid = named("1").grid();
        String traffic;
        try (Wiretap tap = new Wiretap(named("2"), named("1"))) {
            String direct = ":" + operators.port(first());
            operators.edit(1 - first(), "area.json", text -> text.replace(direct, ":" + tap.port()));
            operators.assertCentral(operators.runAll(area -> area), operators.central(Settings.defaults()), false);
            traffic = tap.traffic();
        }
        Set<String> boundary = new TreeSet<>();
        grid.ties("2").forEach(tie -> boundary.addAll(List.of(tie.id(), grid.id(tie.from()), grid.id(tie.to()))));
        Stream<String> ids = Stream.of(
                        network.buses().stream().map(Bus::id),
                        network.branches().stream().map(Branch::id),
                        meters.stream().map(Meter::id))
                .flatMap(each -> each);
        assertEquals(boundary, ids.filter(traffic::contains).collect(Collectors.toSet()));
        assertTrue(traffic.contains(bytes(grid.ties("2").get(0).impedance().im())), "the tap can see numbers");
        for (Frame frame : operators.frames) {
            for (int i = 0; i < meters.size(); i++) {
                for (double form : new double[] {
                    frame.readings()[i], frame.readings()[i] / meters.get(i).sigma()
                }) {
                    // Without its last byte, which rounding may change.
                    assertFalse(
                            traffic.contains(bytes(form).substring(1)),
                            meters.get(i).id());
                }
            }
        }
    }
}

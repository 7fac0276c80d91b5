package dev.tieline.live.internal.c37;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class ConfigurationTest {
    private static Station station(String name, int phasors) {
        List<Station.Digital> digitals = IntStream.range(0, 32)
                .mapToObj(k -> new Station.Digital("d" + k, k % 3 == 0))
                .toList();
        return new Station(
                name,
                9,
                Station.FLOAT_PHASORS | Station.FLOAT_ANALOGS,
                IntStream.range(0, phasors)
                        .mapToObj(k -> new Station.Phasor(name + k, k % 2 == 1, 1, 0))
                        .toList(),
                List.of(new Station.Analog("a", 1, 0)),
                digitals,
                50);
    }

    private static Optional<Configuration> read(List<Message> messages) throws Malformed {
        ConfigurationReader reader = new ConfigurationReader();
        Optional<Configuration> last = Optional.empty();
        for (Message message : messages) {
            assertTrue(last.isEmpty() && message.bytes().length <= Message.LONGEST);
            last = reader.read(message);
        }
        return last;
    }

    @Test
    void aLargeGridIsSpreadOverStreamsThatEachFit() throws Malformed {
        List<Station> stations = IntStream.range(0, 300)
                .mapToObj(k -> station("S" + k + "_", k % 7))
                .toList();
        List<Configuration> streams = Configuration.spread(stations, new Rate(-5));
        assertEquals(3, streams.size());
        assertEquals(
                stations,
                streams.stream().flatMap(stream -> stream.stations().stream()).toList());
        for (Configuration stream : streams) {
            assertEquals(Optional.of(stream), read(ConfigurationWriter.write(stream, Message.Type.CFG2, 1, 0)));
        }
        assertThrows(
                IllegalArgumentException.class, () -> Configuration.spread(List.of(station("S", 4000)), new Rate(1)));
    }

    @Test
    void aLongCfg3ComesInFragmentsOfWhichNoneMayLack() throws Malformed {
        Configuration large = new Configuration(1000, new Rate(60), List.of(station("ä".repeat(100), 900)));
        List<Message> fragments = ConfigurationWriter.write(large, Message.Type.CFG3, 1, 0);
        assertEquals(3, fragments.size());
        assertEquals(Optional.of(large), read(fragments));
        assertTrue(assertThrows(Malformed.class, () -> read(fragments.subList(1, 3)))
                .getMessage()
                .contains("missing"));
        assertThrows(Malformed.class, () -> read(List.of(fragments.get(0), fragments.get(2))));
    }

    @Test
    void whatPassesALimitIsRefused() {
        Configuration wide = new Configuration(1, new Rate(1), List.of(station("S", 8200)));
        assertTrue(assertThrows(Malformed.class, () -> read(ConfigurationWriter.write(wide, Message.Type.CFG3, 1, 0)))
                .getMessage()
                .contains("more channels"));
        List<Message> endless = IntStream.rangeClosed(1, 100)
                .mapToObj(index -> Message.at(
                        Message.Type.CFG3,
                        1,
                        0,
                        ByteBuffer.allocate(60_000).putChar((char) index).array()))
                .toList();
        assertTrue(
                assertThrows(Malformed.class, () -> read(endless)).getMessage().contains("4 MiB"));
    }

    @Test
    void aNameHoldsNothingThatATerminalWouldObey() throws Malformed {
        Configuration sent = new Configuration(1, new Rate(1), List.of(station("a\u001b[2J\u202eb\nc\0d", 0)));
        assertEquals(
                "a [2J b c",
                read(ConfigurationWriter.write(sent, Message.Type.CFG2, 1, 0))
                        .orElseThrow()
                        .stations()
                        .get(0)
                        .name());
    }

    @Test
    void integersAreScaledAndHaveAMarkForWhatIsMissing() {
        List<Station.Phasor> phasors = Collections.nCopies(2, new Station.Phasor("V", false, 2, 0));
        DataLayout layout = new DataLayout(new Configuration(
                1,
                new Rate(1),
                List.of(
                        new Station("R", 1, 0, phasors, List.of(new Station.Analog("a", 0.5, 1)), List.of(), 60),
                        new Station("P", 2, Station.POLAR, phasors, List.of(), List.of(), 50))));
        ByteBuffer body = ByteBuffer.allocate(30);
        IntStream.of(0x800, -3, 4, -32768, -32768, -20, 150, 10, 0, 40_000, -31_000, 5, -32768, -32768, 0)
                .forEach(value -> body.putShort((short) value));
        double none = Double.NaN;
        assertArrayEquals(
                new double[] {0x800, -6, 8, none, none, 59.98, 1.5, 6, 0, 80_000, -3.1, none, none, none, 0},
                layout.read(Message.at(Message.Type.DATA, 1, 0, body.array())),
                1e-12);
    }

    @Property(tries = 300, seed = "1")
    void aStampIsRoundedToItsSlotWhateverItsBaseAndFlags(
            @ForAll @IntRange(min = 1, max = 240) int rate,
            @ForAll @IntRange(max = 239) int place,
            @ForAll @IntRange(min = 1000, max = 0xffffff) int base) {
        int slot = place % rate;
        long time = new Message(
                        Message.Type.DATA,
                        1,
                        4_000_000_000L,
                        0x2b << 24 | (int) ((long) slot * base / rate),
                        new byte[0])
                .time(base);
        assertEquals(4e15 + 1e6 * slot / rate, new Rate(rate).nearestSlot(time), 0.5);
        assertEquals(new Rate(rate).nearestSlot(time), new Rate(3 * rate).after(4_000_000_000_000_000L, 3L * slot));
    }

    @Test
    void aNegativeRateIsSecondsAFrame() {
        Rate rate = new Rate(-10);
        assertEquals(30 * Times.SECOND, rate.after(rate.nearestSlot(19_999_999), 1));
        assertTrue(rate.joins(0, 20 * Times.SECOND) && !rate.joins(0, 21 * Times.SECOND));
        assertEquals("1970-01-01T00:00:01.016667Z", Times.label(new Rate(60).after(Times.SECOND, 1)));
    }
}

package dev.tieline.live.internal.channels;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Network;
import dev.tieline.io.InputException;
import dev.tieline.io.Measurements;
import dev.tieline.io.internal.text.Source;
import dev.tieline.live.internal.c37.Configuration;
import dev.tieline.live.internal.c37.ConfigurationReader;
import dev.tieline.live.internal.c37.ConfigurationWriter;
import dev.tieline.live.internal.c37.DataLayout;
import dev.tieline.live.internal.c37.Malformed;
import dev.tieline.live.internal.c37.Message;
import dev.tieline.live.internal.c37.Rate;
import dev.tieline.live.internal.c37.Station;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class ChannelsTest {
    private static final Network NETWORK = Network.of(
            100,
            List.of(Bus.of("1", 380), Bus.of("a bus with a long name", 110), Bus.of("3", 0)),
            List.of(Branch.line("1", 0, 1, 0, 0.1, 0), Branch.line("2", 1, 2, 0, 0.1, 0)));
    private static final String NAMED = "id,type,bus,branch,sigma,unit,station,channel\n";

    private static ChannelTable table(String text) throws IOException {
        Path file = Files.writeString(Files.createTempFile("meters", ".csv"), text);
        try {
            return new ChannelTable(new Source(file, null, null, warning -> {}), Measurements.read(file, NETWORK));
        } finally {
            Files.delete(file);
        }
    }

    private static DataLayout stream(Station... stations) {
        return new DataLayout(new Configuration(1, new Rate(1), List.of(stations)));
    }

    private static Station station(String name, int id, String... phasors) {
        List<Station.Digital> digitals = IntStream.range(0, 32)
                .mapToObj(k -> new Station.Digital("CB" + k, k == 17))
                .toList();
        return new Station(
                name,
                id,
                Station.POLAR,
                Stream.of(phasors)
                        .map(each -> new Station.Phasor(each, each.startsWith("I"), 1, 0))
                        .toList(),
                List.of(new Station.Analog("MW", 1, 0)),
                digitals,
                50);
    }

    @Test
    void voltsAndAmperesBecomePerUnitWhateverTheRowsUnit() throws IOException {
        ChannelTable table = table(NAMED
                + "a,vm,1,,1,kV,north,VA + VB+VC\nb,va,1,,1,rad,North,VA+VB+VC\nc,i_im,1,1,1,kA,#7,#4\nd,p,1,1,1,MW,North,MW\n"
                + "e,status,1,1,,,North,CB17\nf,status,1,1,,,North,!CB17\n");
        Wiring wiring = new Wiring(table, List.of(stream(station("North", 7, "VA", "VB", "VC", "I"))));
        double third = 2 * Math.PI / 3;
        double[] values = {
            0x0800, 230e3, 0.5, 220e3, 0.5 - third, 210e3, 0.5 + third, 303.868, -Math.PI / 6, 50.01, 0, 25, 0, 2
        };
        assertArrayEquals(
                new double[] {220 * Math.sqrt(3) / 380, Math.toDegrees(0.5), -1, 0.25, 1, 0},
                wiring.read(0, values, false).values(),
                1e-5);
        assertEquals(List.of("north", "North", "#7", "North"), table.devices());
        assertTrue(Arrays.stream(wiring.read(0, values, true).values()).allMatch(Double::isNaN));
        for (int bit = 12; bit < 16; bit++) {
            values[0] = 1 << bit;
            assertTrue(Arrays.stream(wiring.read(0, values, false).values()).allMatch(Double::isNaN));
        }
    }

    @Test
    void aRowThatFitsNoChannelOrSeveralIsNamedWithItsLine() throws IOException {
        ChannelTable table =
                table(NAMED + "a,vm,1,,1,,A,V\nb,vm,1,,1,,B,I\nc,vm,1,,1,,B,W\nd,vm,1,,1,,C,V\ne,vm,1,,1,,B,V\n");
        Wiring wiring = new Wiring(
                table,
                List.of(
                        stream(station("A", 1, "V"), station("B", 3, "V", "I")),
                        stream(station("A", 2, "V"), station("B", 3, "V", "I"))));
        assertEquals(List.of(1, 1), List.of(wiring.rowsOf(0), wiring.rowsOf(1)));
        List<String> causes = List.of(
                "2: more than one station is called 'A'",
                "3: channel 'I' of station 'B' is a current",
                "4: station 'B' has no phasor channel 'W'",
                "5: no stream has the station 'C'");
        IntStream.range(0, 4)
                .forEach(k -> assertTrue(
                        wiring.warnings().get(k).contains("line " + causes.get(k)),
                        wiring.warnings().get(k)));
        assertThrows(InputException.class, () -> new Wiring(table, List.of(stream(station("Z", 9)))).requireSome());
        assertTrue(assertThrows(
                        InputException.class,
                        () -> table(NAMED + "a,vm,3,,1,,A,V\n").check(warning -> {}))
                .getMessage()
                .contains("no base voltage"));
        assertTrue(assertThrows(InputException.class, () -> table(NAMED + "a,vm,1,,1,,A,\n"))
                .getMessage()
                .contains("line 2: the row has no channel"));
    }

    @Test
    void aListingThatIsFilledInFindsEveryChannelAgain() throws IOException {
        List<DataLayout> streams = List.of(
                stream(station("=A,1", 1, "VA", "VB", "VC"), station("", 2, "V", "V")),
                stream(station("B", 3, "I")),
                stream(station("B", 4, "I")));
        String listing = Listing.of(streams);
        assertTrue(
                listing.contains(",\"'=A,1\",VA+VB+VC\n")
                        && listing.contains(",#2,#2\n")
                        && listing.contains(",#4,I\n"),
                listing);
        ChannelTable table = table(listing.replaceAll(",(v[ma]),,,,,", ",$1,1,,,1,")
                .replaceAll(",(i[ma]),,,,,", ",$1,1,1,,1,")
                .replace(",status,,", ",status,1,1")
                .replace("MW,,,,,,", "MW,p,1,,,1,"));
        Wiring wiring = new Wiring(table, new ArrayList<>(streams));
        assertEquals(List.of(), wiring.warnings());
        assertEquals(
                List.of(16, 4, 4),
                IntStream.range(0, 3).mapToObj(wiring::rowsOf).toList());
    }

    @Property(tries = 40, seed = "1")
    void aReplayIsReadBackAsItsFrameWithEachGap(@ForAll long seed) throws IOException, Malformed {
        Random random = new Random(seed);
        StringBuilder text = new StringBuilder("id,type,bus,branch,sigma\n");
        List<String> places = List.of("1,", "a bus with a long name,", "3,");
        for (int k = 0; k < 20; k++) {
            int bus = random.nextInt(3);
            String branch = bus == 0 ? "1" : "2";
            List<String> types = bus == 1
                    ? List.of("v_re", "v_im", "i_re", "i_im", "q")
                    : List.of("vm", "va", "im", "ia", "p", "ia_local");
            String type = types.get(random.nextInt(types.size()));
            text.append("m" + k + "," + type + "," + places.get(bus)
                    + (type.startsWith("v") || random.nextBoolean() ? "" : branch) + ",1\n");
        }
        ChannelTable table = table(text + "s,status,1,1,\nt,tap,1,1,\n");
        double[] frame = random.doubles(22, 0.5, 1.5)
                .map(value -> value < 0.6 ? Double.NaN : value)
                .toArray();
        frame[20] = random.nextInt(2);
        ReplayedStreams replayed = new ReplayedStreams(table, new Rate(30), warning -> {});
        DataLayout sent = replayed.layouts.get(0);
        DataLayout heard = new DataLayout(new ConfigurationReader()
                .read(ConfigurationWriter.write(sent.configuration, Message.Type.CFG2, 1, 0)
                        .get(0))
                .orElseThrow());
        double[] values = heard.read(Message.at(
                Message.Type.DATA, 1, 0, sent.write(replayed.values(frame).get(0))));
        assertArrayEquals(
                frame, new Wiring(table, List.of(heard)).read(0, values, false).values(), 2e-7);
    }
}

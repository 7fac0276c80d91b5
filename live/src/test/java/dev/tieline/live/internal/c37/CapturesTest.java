package dev.tieline.live.internal.c37;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Real devices' traffic, beside Wireshark's decoder. */
class CapturesTest {
    private static final Pattern VALUE = Pattern.compile(
            "Fraction of second \\(raw\\): (?<raw>\\d+)|Station: \"(?<station>.*)\"|Phasor #\\d+: \"(?<name>.*)\", *(?<size>[\\d.]+)[VA] \\S *?(?<angle>-?[\\d.]+)\\S alt *(?<re>-?[\\d.]+)\\+j *(?<im>-?[\\d.]+)"
                    + "|[aA]ctual frequency[a-z ]*: (?<hertz>[\\d.]+)|Analog value #\\d+: \".*\", (?<analog>-?[\\d.]+)|Digital status word #\\d+: 0x(?<word>\\w+)");

    private static String tshark(Path capture, String options) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(List.of("tshark", "-n", "-r", capture.toString()));
        command.addAll(List.of(options.split(" ")));
        Process process = new ProcessBuilder(command)
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
        String text = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        assertEquals(0, process.waitFor());
        return text;
    }

    @ParameterizedTest
    @CsvSource({"1PMU_TCP, 250", "1PMU_UDP, 350", "2PMUsInSync_TCP, 2900", "4in1PMU_TCP, 1000"})
    void decodesAsTsharkDoes(String name, int fewest) throws Exception {
        Path capture = Path.of(System.getProperty("tieline.shared", ""), "captures", "C37.118_" + name + ".pcap");
        boolean installed = Stream.of(System.getenv("PATH").split(File.pathSeparator, -1))
                .anyMatch(bin -> Files.isExecutable(Path.of(bin, "tshark")));
        assumeTrue(
                Boolean.getBoolean("tieline.shared.required") || (Files.exists(capture) && installed),
                "this needs the shared captures, and tshark");
        Iterator<String> theirs = Stream.of(tshark(capture, "-O synphasor").split("Synchrophasor Protocol, "))
                .filter(part -> part.startsWith("Data Frame"))
                .iterator();
        Map<String, Framer> framers = new HashMap<>();
        Map<Integer, DataLayout> layouts = new HashMap<>();
        List<Message> messages = new ArrayList<>();
        for (String packet : tshark(
                        capture,
                        "-Y (tcp.port==4712||udp.port==4713)&&!tcp.analysis.retransmission -T fields -e ip.src -e ip.dst -e tcp.payload -e udp.payload")
                .split("\n")) {
            String[] cells = packet.split("\t", -1);
            framers.computeIfAbsent(cells[0] + cells[1], flow -> new Framer(Framer.ANY_ID, Message.LONGEST))
                    .feed(ByteBuffer.wrap(HexFormat.of().parseHex(cells[2] + cells[3])), messages::add);
        }
        int compared = 0;
        for (Message message : messages) {
            if (message.type() == Message.Type.CFG2) {
                layouts.put(
                        message.id(),
                        new DataLayout(new ConfigurationReader().read(message).orElseThrow()));
            } else if (message.type() == Message.Type.DATA) {
                compare(layouts.get(message.id()), message, VALUE.matcher(theirs.next()));
                compared++;
            }
        }
        assertFalse(theirs.hasNext());
        assertTrue(compared >= fewest, "" + compared);
        framers.values().forEach(framer -> assertEquals(0, framer.garbage()));
    }

    private static String next(Matcher theirs, String group) {
        assertTrue(theirs.find());
        return theirs.group(group);
    }

    private static void compare(DataLayout layout, Message message, Matcher theirs) {
        Configuration configuration = layout.configuration;
        double fraction = Double.parseDouble(next(theirs, "raw")) / configuration.timeBase();
        assertEquals(
                message.seconds() * Times.SECOND + 20_000 * Math.round(50 * fraction),
                configuration.rate().nearestSlot(message.time(configuration.timeBase())));
        assertTrue(layout.fits(message));
        double[] all = layout.read(message);
        for (int s = 0; s < configuration.stations().size(); s++) {
            Station station = configuration.stations().get(s);
            double[] own = Arrays.copyOfRange(all, layout.start(s), layout.start(s + 1));
            assertEquals(next(theirs, "station").strip(), station.name());
            assertEquals(0, (int) own[0] & Station.UNTRUSTED);
            for (int k = 0; k < station.phasors().size(); k++) {
                assertEquals(
                        next(theirs, "name").strip(), station.phasors().get(k).name());
                boolean polar = station.has(Station.POLAR);
                assertEquals(Double.parseDouble(theirs.group(polar ? "size" : "re")), own[station.phasorAt(k)], 6e-4);
                assertEquals(
                        Double.parseDouble(theirs.group(polar ? "angle" : "im")),
                        own[station.phasorAt(k) + 1] * (polar ? Math.toDegrees(1) : 1),
                        6e-4);
            }
            assertEquals(Double.parseDouble(next(theirs, "hertz")), own[station.frequencyAt()], 6e-4);
            for (int k = 0; k < station.analogs().size(); k++) {
                assertEquals(Double.parseDouble(next(theirs, "analog")), own[station.analogAt(k)], 6e-4);
            }
            for (int k = 0; k < station.digitals().size(); k += Station.WORD) {
                assertEquals(Integer.parseInt(next(theirs, "word"), 16), own[station.wordAt(k)]);
            }
        }
        assertFalse(theirs.find());
    }
}

package dev.tieline.live.internal.c37;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/** Jazzer's target, which {@code .ci/fuzz} runs. Only {@link Malformed} may come out of the parsers. */
public final class Fuzz {
    private Fuzz() {}

    /** Writes a first input into the folder that it is given. */
    public static void fuzzerInitialize(String[] arguments) throws IOException {
        Station station = new Station(
                "S",
                1,
                Station.FLOAT_PHASORS | Station.FLOAT_ANALOGS,
                List.of(new Station.Phasor("V", false, 1, 0)),
                List.of(new Station.Analog("A", 1, 0)),
                Collections.nCopies(Station.WORD, new Station.Digital("D", true)),
                50);
        Configuration configuration = new Configuration(1000, new Rate(50), List.of(station));
        for (Message.Type type : List.of(Message.Type.CFG2, Message.Type.CFG3)) {
            byte[] body =
                    ConfigurationWriter.write(configuration, type, 1, 0).get(0).body();
            Files.write(Path.of(arguments[0], type + ".body"), body);
            Files.write(
                    Path.of(arguments[0], type + ".whole"),
                    Message.at(type, 1, 0, body).bytes());
        }
    }

    /** As a stream of bytes; and, since a fuzzer cannot guess a checksum, as the body of each kind of configuration. */
    public static void fuzzerTestOneInput(byte[] input) {
        ConfigurationReader reader = new ConfigurationReader();
        Framer framer = new Framer(1, Message.LONGEST);
        long[] used = {0};
        framer.feed(ByteBuffer.wrap(input), message -> {
            used[0] += message.bytes().length;
            Request.in(message);
            read(reader, message);
        });
        framer.clear();
        assertEquals(input.length, used[0] + framer.garbage());
        for (Message.Type type : List.of(Message.Type.CFG2, Message.Type.CFG3, Message.Type.CFG3)) {
            read(reader, Message.at(type, 1, 0, input));
        }
    }

    private static void read(ConfigurationReader reader, Message message) {
        try {
            reader.read(message).map(DataLayout::new).ifPresent(layout -> {
                int size = layout.configuration.stations().stream()
                        .mapToInt(Station::dataBytes)
                        .sum();
                Message data = new Message(Message.Type.DATA, 1, 0xffffffffL, -1, Arrays.copyOf(message.body(), size));
                assertTrue(layout.fits(data)
                        && layout.changing(data).length()
                                <= layout.configuration.stations().size());
                assertEquals(layout.valueCount(), layout.read(data).length);
                assertTrue(layout.configuration.rate().nearestSlot(data.time(layout.configuration.timeBase())) > 0);
            });
        } catch (Malformed e) {
            assertFalse(e.getMessage().isEmpty());
        }
    }
}

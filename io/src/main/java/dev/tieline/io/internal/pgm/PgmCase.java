package dev.tieline.io.internal.pgm;

import dev.tieline.grid.Network;
import dev.tieline.io.Frame;
import dev.tieline.io.internal.cases.GridCase;
import dev.tieline.io.internal.cases.StoredBus;
import dev.tieline.io.internal.frames.FrameReader;
import dev.tieline.io.internal.meters.MeterTable;
import dev.tieline.io.internal.text.Source;
import java.nio.file.Files;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A grid in power-grid-model's JSON. Immutable. */
public final class PgmCase {
    private static final double USUAL_FREQUENCY = 50;

    private static final Pattern OWN_MEMBER = Pattern.compile("\"is_batch\"\\s*:|\"type\"\\s*:\\s*\"(input|update)\""
            + "|\"(a?sym_\\w+|node|line|link|(three_winding_)?transformer|generic_branch|shunt|source)\"\\s*:\\s*\\[");

    private final Source source;
    private final PgmData input;
    private final double frequency;

    /**
     * The meters that a batch of updates needs.
     *
     * @param frames opens that batch
     */
    public record Batch(MeterTable table, Function<Source, FrameReader> frames) {}

    /** RAWX and PowSyBl's formats are JSON too, but have no such members at their start. */
    public static boolean recognises(Source source) {
        return Files.isRegularFile(source.file)
                && source.head().stripLeading().startsWith("{")
                && OWN_MEMBER.matcher(source.head()).find();
    }

    public PgmCase(Source source) {
        this.source = source;
        PgmJson.Header header = header(source, "input");
        try (PgmJson file = new PgmJson(source, header)) {
            input = PgmData.of(file.next().orElse(List.of()));
            if (input.all(List.of("node")).isEmpty() || file.next().isPresent()) {
                throw source.error(0, "this is not one grid with nodes", "Give power-grid-model's input dataset");
            }
        }
        frequency = header.frequency() > 0 ? header.frequency() : USUAL_FREQUENCY;
        if (!(header.frequency() > 0) && input.all(List.of("line")).stream().anyMatch(line -> line.number("c1") != 0)) {
            source.warn(
                    0,
                    "the file gives no frequency, so the lines' charging is that at 50 Hz",
                    "Add \"system_frequency\": 50, or 60, beside \"data\"");
        }
    }

    private static PgmJson.Header header(Source source, String type) {
        PgmJson.Header header = PgmJson.header(source);
        if (!header.type().equals(type)) {
            throw source.error(
                    0,
                    "this dataset's type is " + Source.quote(header.type()) + ", not '" + type + "'",
                    "Give the input as the grid, and a batch of updates as the frames");
        }
        return header;
    }

    public GridCase grid() {
        Wiring wiring = new Wiring(input, frequency);
        wiring.see(input);
        Network network = wiring.network(input, false);
        return new GridCase(
                network,
                Collections.nCopies(network.buses().size(), StoredBus.UNKNOWN),
                () -> Optional.of(
                        scenarios(source, visitor -> visitor.accept(input)).table(input)));
    }

    /** It reads the batch through twice, to learn all that changes in it. */
    public Batch with(Source updates) {
        PgmJson.Header header = header(updates, "update");
        Scenarios scenarios = scenarios(updates, visitor -> {
            try (PgmJson file = new PgmJson(updates, header)) {
                Stream.generate(file::next)
                        .takeWhile(Optional::isPresent)
                        .forEach(scenario -> visitor.accept(input.updated(scenario.orElseThrow())));
            }
        });
        return new Batch(scenarios.table(input), again -> new Reader(again, header, scenarios));
    }

    private Scenarios scenarios(Source of, Consumer<Consumer<PgmData>> each) {
        Stream.of(PgmData.VOLTMETERS, PgmData.WATTMETERS, PgmData.AMMETERS)
                .flatMap(types -> input.all(types).stream())
                .filter(Element::isAsymmetric)
                .findFirst()
                .ifPresent(sensor -> source.warn(
                        sensor.line(),
                        "asymmetric sensors count by their positive sequence, or the sum of their powers",
                        "Expect errors where the grid is unbalanced"));
        warnOfUnsummed();
        Wiring wiring = new Wiring(input, frequency);
        wiring.see(input);
        each.accept(wiring::see);
        Scenarios scenarios = new Scenarios(wiring, input);
        each.accept(scenario -> scenarios.see(scenario, of));
        return scenarios;
    }

    private void warnOfUnsummed() {
        Set<Integer> measured = input.all(PgmData.WATTMETERS).stream()
                .map(sensor -> sensor.whole("measured_object"))
                .collect(Collectors.toSet());
        Map<Boolean, Set<String>> nodes = input.all(PgmData.APPLIANCES).stream()
                .filter(each -> each.isOn("status"))
                .collect(Collectors.partitioningBy(
                        each -> measured.contains(each.id()),
                        Collectors.mapping(
                                each -> Wiring.nodeId(input, each), Collectors.toCollection(LinkedHashSet::new))));
        List<String> partly = nodes.getOrDefault(true, Set.of()).stream()
                .filter(nodes.getOrDefault(false, Set.of())::contains)
                .toList();
        if (!partly.isEmpty()) {
            source.warn(
                    0,
                    "the sensors of appliances tell nothing at nodes where another has none: " + Source.some(partly),
                    "Give that one a sensor too, with a large sigma if it is a guess");
        }
    }

    private final class Reader implements FrameReader {
        private final Source updates;
        private final PgmJson file;
        private final Scenarios scenarios;
        private long count;

        Reader(Source updates, PgmJson.Header header, Scenarios scenarios) {
            this.updates = updates;
            this.scenarios = scenarios;
            file = new PgmJson(updates, header);
        }

        @Override
        public @Nullable Frame read(Supplier<double[]> arrays) {
            return file.next()
                    .map(scenario -> new Frame(String.valueOf(count++), scenarios.frame(input.updated(scenario))))
                    .orElse(null);
        }

        @Override
        public boolean numbersFrames() {
            return true;
        }

        @Override
        public double progress() {
            return updates.progress();
        }

        @Override
        public void close() {
            file.close();
        }
    }
}

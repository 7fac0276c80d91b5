package dev.tieline.distributed.internal.batch;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.distributed.internal.wire.Wire;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class AgendaTest {
    /** Areas with random gaps in one sequence: batch after batch takes each frame once, and each area's in its own order. */
    @Property(tries = 200, seed = "1")
    void mergingKeepsEveryAreasOrder(@ForAll long seed) {
        Random random = new Random(seed);
        List<Wire.Label> all = random.ints(0, 1000)
                .distinct()
                .limit(40)
                .mapToObj(k -> Wire.Label.newBuilder().setText("f" + k).build())
                .toList();
        List<List<Wire.Label>> areas = Stream.generate(random::nextDouble)
                .limit(3)
                .map(share -> all.stream()
                        .filter(label -> random.nextDouble() < share)
                        .toList())
                .toList();
        List<Wire.Label> taken = new ArrayList<>();
        while (!areas.stream().allMatch(taken::containsAll)) {
            List<Wire.Label> batch = Agenda.merge(
                    areas.stream()
                            .map(own -> own.stream()
                                    .filter(label -> !taken.contains(label))
                                    .limit(5)
                                    .toList())
                            .toList(),
                    areas.stream()
                            .map(own -> all.stream()
                                    .collect(Collectors.toMap(
                                            label -> label,
                                            label -> own.contains(label)
                                                    ? Wire.Stance.STANCE_AHEAD
                                                    : Wire.Stance.STANCE_LACKS)))
                            .toList(),
                    4,
                    Agenda.NATURAL);
            assertTrue(!batch.isEmpty() && batch.size() <= 4);
            taken.addAll(batch);
        }
        areas.forEach(
                own -> assertEquals(own, taken.stream().filter(own::contains).toList()));
    }
}

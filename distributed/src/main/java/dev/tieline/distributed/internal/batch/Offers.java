package dev.tieline.distributed.internal.batch;

import dev.tieline.distributed.internal.wire.Wire;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;

/** The members' next frames, with one label for each frame however they spell it: that of the first member that has it. All members find the same. */
final class Offers {
    /** By member. */
    final List<List<Wire.Label>> windows = new ArrayList<>();

    final List<Wire.Label> all = new ArrayList<>();

    /** Of frames that no area has both of, times come in their order, and numbers and other labels by their length and then their text. */
    final Comparator<Wire.Label> order;

    private final Labels common = new Labels();
    private final Map<Wire.Label, Wire.Label> own = new HashMap<>();

    /** With {@code byTime}, the offers' instants count. */
    Offers(List<Wire.Offer> offers, boolean byTime, int member, Backlog backlog) {
        for (Wire.Offer offer : offers) {
            windows.add(window(offer, byTime && offer.getInstantsCount() > 0));
        }
        for (int k = 0; k < windows.get(member).size(); k++) {
            own.put(windows.get(member).get(k), offers.get(member).getLabels(k));
        }
        Set<Wire.Label> taken = new HashSet<>(own.values());
        for (Wire.Label label : all) {
            own.computeIfAbsent(label, foreign -> {
                Wire.Label known = backlog.known
                        .find(foreign, common.instant(foreign), each -> !taken.contains(each))
                        .orElse(foreign);
                taken.add(known);
                return known;
            });
        }
        order = all.stream().allMatch(label -> common.instant(label).isPresent())
                ? Comparator.comparingLong(
                                (Wire.Label label) -> common.instant(label).orElseThrow())
                        .thenComparing(Agenda.NATURAL)
                : Agenda.NATURAL;
    }

    /** Labels that are spelt alike are one frame, so no other may take their place. */
    private List<Wire.Label> window(Wire.Offer offer, boolean timed) {
        Set<Wire.Label> spelt = Set.copyOf(offer.getLabelsList());
        Set<Wire.Label> taken = new HashSet<>();
        List<Wire.Label> window = new ArrayList<>();
        for (Wire.Label label : offer.getLabelsList()) {
            OptionalLong instant = timed ? OptionalLong.of(offer.getInstants(window.size())) : OptionalLong.empty();
            Optional<Wire.Label> same = common.find(
                    label, instant, other -> other.equals(label) || !(spelt.contains(other) || taken.contains(other)));
            if (same.isEmpty()) {
                common.add(label, instant);
                all.add(label);
            }
            window.add(same.orElse(label));
            taken.add(same.orElse(label));
        }
        return window;
    }

    /** As this area spells a frame; as the first member does, if this one lacks it. */
    Wire.Label own(Wire.Label label) {
        return Objects.requireNonNull(own.get(label));
    }

    /** The same for some that are to be done, which the backlog then knows by their times too. */
    List<Wire.Label> take(List<Wire.Label> labels, Backlog backlog) {
        labels.stream()
                .filter(label -> backlog.stance(own(label)) == Wire.Stance.STANCE_LACKS)
                .forEach(label -> backlog.known.add(label, common.instant(label)));
        return labels.stream().map(this::own).toList();
    }
}

package dev.tieline.distributed.internal.batch;

import dev.tieline.distributed.internal.mesh.Violation;
import dev.tieline.distributed.internal.wire.Wire;
import java.util.List;

/** Arrays on the wire, where every number is finite and zeros at either end are left out. */
final class Parts {
    private Parts() {}

    static Wire.Part encode(int stream, boolean summed, double[] values) {
        int from = 0;
        int to = values.length;
        while (from < to && values[from] == 0) {
            from++;
        }
        while (to > from && values[to - 1] == 0) {
            to--;
        }
        Wire.Part.Builder part = Wire.Part.newBuilder()
                .setStream(stream)
                .setSummed(summed)
                .setLength(values.length)
                .setOffset(from);
        for (int i = from; i < to; i++) {
            part.addValues(Double.isFinite(values[i]) ? values[i] : 0);
            if (!Double.isFinite(values[i])) {
                part.addUndefined(i);
            }
        }
        return part.build();
    }

    /** Checks that a message has just the parts that answer this area's own. */
    static List<Wire.Part> check(Wire.Round message, List<Wire.Part> own) throws Violation {
        Violation.unless(message.getPartsCount() == own.size(), "the wrong number of arrays");
        for (int k = 0; k < own.size(); k++) {
            Wire.Part part = message.getParts(k);
            int length = own.get(k).getLength();
            Violation.unless(
                    part.getStream() == own.get(k).getStream()
                            && part.getSummed() == own.get(k).getSummed()
                            && part.getLength() == length
                            && part.getOffset() >= 0
                            && part.getValuesCount() <= length - part.getOffset()
                            && part.getUndefinedList().stream().allMatch(at -> at >= 0 && at < length),
                    "an array of the wrong shape");
            for (int i = 0; i < part.getValuesCount(); i++) {
                Violation.unless(Double.isFinite(part.getValues(i)), "a number that is not finite");
            }
        }
        return message.getPartsList();
    }

    /** Adds a part to an array of its length, and returns that. */
    static double[] add(Wire.Part part, double[] total) {
        for (int i = 0; i < part.getValuesCount(); i++) {
            total[part.getOffset() + i] += part.getValues(i);
        }
        part.getUndefinedList().forEach(at -> total[at] = Double.NaN);
        return total;
    }
}

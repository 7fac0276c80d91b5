package dev.tieline.io.internal.frames;

import dev.tieline.io.internal.text.Names;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.IntPredicate;

/** Which readings a status holds for. */
public final class StatusScope {
    private StatusScope() {}

    /**
     * For each column of a wide table, the status column that holds for it, or -1. A status that is named after a column holds for that, and a device's for the tags that begin
     * with the device's name. Of the others, a single one holds for its row, and of several each holds for the columns after it.
     *
     * @throws IllegalArgumentException if one of several has no columns after it
     */
    public static int[] ofColumns(List<String> names, IntPredicate isStatus) {
        List<String> tags = names.stream().map(Signals::tag).toList();
        Map<String, Integer> devices = new HashMap<>();
        int[] statuses = Ints.where(names.size(), isStatus);
        Arrays.stream(statuses)
                .forEach(column ->
                        devices.put(StatusColumn.device(names.get(column)).toLowerCase(Locale.ROOT), column));
        devices.remove("");
        int[] holder = new int[names.size()];
        Map<String, Integer> owned = new HashMap<>();
        Arrays.stream(statuses).forEach(column -> owned.put(StatusColumn.owner(names.get(column)), column));
        owned.remove("");
        Arrays.setAll(
                holder,
                column -> isStatus.test(column)
                        ? -1
                        : owned.getOrDefault(Names.key(names.get(column)), ofDevice(tags.get(column), devices)));
        BitSet claimed = new BitSet();
        Arrays.stream(holder).filter(column -> column >= 0).forEach(claimed::set);
        // Where tags go by devices, a status that matches none is that of a device whose other signals are not here.
        int[] others = Arrays.stream(statuses)
                .filter(column -> claimed.isEmpty()
                        || (StatusColumn.device(names.get(column)).isEmpty() && !claimed.get(column)))
                .toArray();
        if (others.length > 1 && others[others.length - 1] == names.size() - 1) {
            throw new IllegalArgumentException("it is not clear which columns each status belongs to");
        }
        for (int column = 0; column < holder.length; column++) {
            int before = others.length == 1 ? 0 : Ints.countBelow(others, column) - 1;
            holder[column] = holder[column] >= 0 || before < 0 ? holder[column] : others[before];
        }
        return holder;
    }

    /** The number of the device with the longest name that a tag begins with, up to a mark; -1 if there is none. The names are in lower case. */
    public static int ofDevice(String tag, Map<String, Integer> devices) {
        for (int end = devices.isEmpty() ? 0 : tag.length() - 1; end > 0; end--) {
            Integer device = Character.isLetterOrDigit(tag.charAt(end))
                    ? null
                    : devices.get(tag.substring(0, end).toLowerCase(Locale.ROOT));
            if (device != null) {
                return device;
            }
        }
        return -1;
    }
}

package dev.tieline.grid.internal.boundary;

import java.util.SortedMap;

/**
 * Where one area's network meets the others'. Areas are numbered from 0, among those that take part.
 *
 * @param own the number of this area
 * @param areas how many take part
 * @param complete whether that is all of them
 * @param owner each bus's area; this one's for a far bus whose area is absent
 * @param joinedTo see {@link dev.tieline.grid.internal.network.Surroundings#joinedTo}
 * @param shared by neighbour, a bus for each node that both have, in the order that both use
 * @param protocol the version that all those areas speak
 */
public record Seams(
        int own,
        int areas,
        boolean complete,
        int[] owner,
        int[] joinedTo,
        SortedMap<Integer, int[]> shared,
        int protocol) {}

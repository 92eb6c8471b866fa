#include "prefetch/distance.h"

#include <math.h>

/// Of a text, past what it shares with the other. Any more counts as different.
enum {
    COMPARED_SIZE = 128
};

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static size_t edit_count(span a, span b)
{
    size_t row[COMPARED_SIZE + 1];
    for (size_t j = 0; j <= b.size; j++)
        row[j] = j;
    for (size_t i = 0; i < a.size; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= b.size; j++) {
            size_t replaced = diagonal + (a.data[i] != b.data[j - 1]);
            diagonal = row[j];
            row[j] = smaller(replaced, 1 + smaller(row[j], row[j - 1]));
        }
    }
    return row[b.size];
}

double text_distance(span a, span b, uint64_t *effort)
{
    size_t longer = a.size > b.size ? a.size : b.size, shared = 0;
    while (shared < smaller(a.size, b.size) && a.data[shared] == b.data[shared])
        shared++;
    size_t edits = longer - shared - smaller(longer - shared, COMPARED_SIZE);
    a = span_from(a, shared);
    b = span_from(b, shared);
    a.size = smaller(a.size, COMPARED_SIZE);
    b.size = smaller(b.size, COMPARED_SIZE);
    edits += edit_count(a, b);
    *effort += shared + (a.size + 1) * (b.size + 1);
    return longer ? (double)edits / (double)longer : 0;
}

static double part_distance(const pattern_part *a, const pattern_part *b, distance_memo *memo)
{
    if (a->hash == b->hash || !a->hash || !b->hash)
        return a->hash != b->hash;
    uint64_t pair = a->hash ^ b->hash;
    size_t place = pair % COUNT_OF(memo->known);
    if (memo->known[place].pair != pair) {
        if (memo->most_effort && memo->effort > memo->most_effort)
            return 1;
        memo->known[place].pair = pair;
        memo->known[place].distance = text_distance(a->text, b->text, &memo->effort);
    }
    return memo->known[place].distance;
}

static double pattern_distance(const pattern_part *a, const pattern_part *b, distance_memo *memo)
{
    double sum = 0;
    for (int place = 0; place < 3 && sum <= 1; place++)
        sum += part_distance(&a[place], &b[place], memo);
    return sum > 1 ? 1 : sum / 3;
}

enum {
    NOBODY = PROFILE_MAX_PATTERNS
};

/// The prices keep every cost, less those of its row and its column, at 0 or more, and that of a
/// matched pair at 0. Each new row is added along the cheapest path to a column that is free.
typedef struct {
    double row_price[PROFILE_MAX_PATTERNS], column_price[PROFILE_MAX_PATTERNS];
    size_t row_of[PROFILE_MAX_PATTERNS];
} matching;

static void add_row(matching *m, double cost[][PROFILE_MAX_PATTERNS], size_t added, size_t columns)
{
    double way[PROFILE_MAX_PATTERNS], reached = 0;
    size_t comes_from[PROFILE_MAX_PATTERNS] = {0}, column = NOBODY;
    bool is_done[PROFILE_MAX_PATTERNS] = {false};
    for (size_t c = 0; c < columns; c++)
        way[c] = INFINITY;
    for (size_t row = added; row != NOBODY; row = m->row_of[column]) {
        size_t nearest = NOBODY;
        for (size_t c = 0; c < columns; c++) {
            double through = reached + cost[row][c] - m->row_price[row] - m->column_price[c];
            if (!is_done[c] && through < way[c]) {
                way[c] = through;
                comes_from[c] = column;
            }
            if (!is_done[c] && (nearest == NOBODY || way[c] < way[nearest]))
                nearest = c;
        }
        if (nearest == NOBODY)
            return;
        column = nearest;
        reached = way[column];
        is_done[column] = true;
    }
    m->row_price[added] += reached;
    for (size_t c = 0; c < columns; c++) {
        if (is_done[c] && c != column) {
            m->row_price[m->row_of[c]] += reached - way[c];
            m->column_price[c] -= reached - way[c];
        }
    }
    for (; column != NOBODY; column = comes_from[column])
        m->row_of[column] = comes_from[column] == NOBODY ? added : m->row_of[comes_from[column]];
}

double cheapest_matching(double cost[][PROFILE_MAX_PATTERNS], size_t rows, size_t columns)
{
    matching m = {0};
    for (size_t c = 0; c < columns; c++)
        m.row_of[c] = NOBODY;
    for (size_t row = 0; row < rows; row++)
        add_row(&m, cost, row, columns);
    double sum = 0;
    for (size_t c = 0; c < columns; c++)
        sum += m.row_of[c] == NOBODY ? 0 : cost[m.row_of[c]][c];
    return sum;
}

double query_distance(const profile *a, const profile *b, distance_memo *memo)
{
    if (a->count > b->count)
        return query_distance(b, a, memo);
    if (!b->count)
        return !digest_equal(a->shape->template_id, b->shape->template_id);
    double cost[PROFILE_MAX_PATTERNS][PROFILE_MAX_PATTERNS];
    for (size_t i = 0; i < a->count; i++)
        for (size_t j = 0; j < b->count; j++)
            cost[i][j] = pattern_distance(a->patterns[i], b->patterns[j], memo);
    double unmatched = (double)(b->count - a->count);
    return (cheapest_matching(cost, a->count, b->count) + unmatched) / (double)b->count;
}

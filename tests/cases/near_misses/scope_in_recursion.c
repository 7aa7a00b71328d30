// In a summarized recursion one object stands for many instances of a variable, and still each of them ends.

static int after_block(int depth) {
    int *kept;
    {
        int local = depth;
        kept = &local;
        if (depth > 0)
            after_block(depth - 1);
    }
    if (depth == 40)
        return *kept; // alarm: dangling-pointer
    return 0;
}

static int after_array(int depth) {
    char *kept;
    {
        char local[depth % 8 + 8];
        local[0] = 1;
        kept = local;
        if (depth > 0)
            after_array(depth - 1);
    }
    if (depth == 40)
        return *kept; // alarm: dangling-pointer
    return 0;
}

static void in_each_iteration(int depth) {
    for (int i = 0; i < 2; i++) {
        int local[2];
        local[i] = depth;
        if (depth > 0)
            in_each_iteration(depth - 1);
    }
}

int main(void) {
    after_block(100);
    after_array(100);
    in_each_iteration(100);
    return 0;
}
// allow: uninitialized-read

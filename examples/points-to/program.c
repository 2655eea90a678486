/* The program that the files in facts/ describe. */
#include <stdlib.h>

struct node { struct node *next; void *item; };

void *first(struct node *list) { void *head = list->item; return head; }
void *second(struct node *pair) { struct node *rest = pair->next; void *other = rest->item; return other; }

int apple, pear;

void *pick(void) {
    struct node *a = malloc(sizeof *a); /* cell1 */
    struct node *b = malloc(sizeof *b); /* cell2 */
    void *x = &apple, *y = &pear;
    a->item = x;
    b->item = y;
    a->next = b;
    void *(*choose)(struct node *) = second;
    struct node *all = a;
    void *picked = choose(all);
    return picked;
}

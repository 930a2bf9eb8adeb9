#include "engine/struck/mesh_contacts.h"

static double overlap(const struct tk_mesh_point *a, const struct tk_mesh_point *b)
{
    double sum = 0;
    for (int i = 0; i < a->count; i++)
        for (int j = 0; j < b->count; j++)
            sum += a->junction[i] == b->junction[j] ? a->weight[i] * b->weight[j] : 0;
    return sum;
}

void tk_mesh_contacts_launch(struct tk_mesh_contacts *strikers, const struct tk_mesh *mesh,
                             struct tk_mesh_point point, const struct tk_striker *striker,
                             double speed_m_per_s)
{
    struct tk_contacts *contacts = &strikers->contacts;
    int index = tk_contacts_launch(contacts, striker, speed_m_per_s);
    if (index < 0)
        return;
    strikers->points[index] = point;
    TK_EACH_CONTACT (contacts, i)
        tk_contacts_couple(contacts, index, i,
                           mesh->admittance * overlap(&point, &strikers->points[i]));
}

void tk_mesh_contacts_step(struct tk_mesh_contacts *strikers, struct tk_mesh *mesh, double step_s)
{
    struct tk_contacts *contacts = &strikers->contacts;
    if (!contacts->active)
        return;
    TK_EACH_CONTACT (contacts, i)
        contacts->each[i].body_m_per_s = tk_mesh_read(mesh, &strikers->points[i]);
    tk_contacts_step(contacts, step_s, 1);
    TK_EACH_CONTACT (contacts, i)
        tk_mesh_push(mesh, &strikers->points[i], (float)contacts->each[i].force_n);
}

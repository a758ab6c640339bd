"""One org as the manual describes it, in plain dictionaries. It shares no code with the product.

Each method says whether the change is allowed, and makes it if it is.
"""

from dataclasses import dataclass, field

RANK = {None: 0, "guest": 1, "viewer": 2, "member": 3, "admin": 4, "owner": 5}


@dataclass(eq=False)
class Project:
    slug: str
    name: str
    owner: str | None  # None: the org's
    overrides: dict = field(default_factory=dict)
    id: str = ""


@dataclass(eq=False)
class Key:
    project: Project
    role: str
    primary: bool = False
    revoked: bool = False
    secrets: list = field(default_factory=list)
    id: str = ""


@dataclass(eq=False)
class Invite:
    sender: str
    invitee: str
    role: str
    project: Project | None
    dead: bool = False
    used: bool = False
    token: str = ""


class Org:
    def __init__(self, owner):
        self.owner, self.members = owner, {owner: "admin"}
        self.default = Project("default", "Default", owner)
        self.most_projects, self.most_members = 3, 5000
        self.projects, self.keys, self.invites = [self.default], [], []

    def role(self, who, project=None):
        if who not in self.members or project not in (None, *self.projects):
            return None
        if who == self.owner or (project and project.owner == who):
            return "owner"
        if project is None:
            return self.members[who]
        return project.overrides.get(who, None if self.members[who] == "guest" else self.members[who])

    def has(self, who, role, project=None):
        return RANK[self.role(who, project)] >= RANK[role]

    def outranks(self, who, role, project=None):
        return RANK[self.role(who, project)] > RANK[role]

    def may_touch(self, who, whom, project=None):
        held = self.role(whom, project)
        return held not in (None, "owner") and (who == whom or self.outranks(who, held, project))

    def is_free(self, slug):
        return all(project.slug != slug for project in self.projects)

    def create(self, who, slug):
        if allowed := self.has(who, "admin") and self.is_free(slug) and len(self.projects) < self.most_projects:
            self.projects.append(Project(slug, slug, who))
        return allowed

    def rename(self, who, project, name):
        if allowed := self.has(who, "owner", project):
            project.name = name
        return allowed

    def change_slug(self, who, project, slug):
        if slug == project.slug:
            return self.has(who, "viewer", project)
        if allowed := self.has(who, "owner", project) and self.is_free(slug):
            project.slug = slug
        return allowed

    def promote(self, who, project):
        if allowed := self.has(who, "viewer", project) and (project is self.default or self.has(who, "admin")):
            self.default = project
        return allowed

    def delete(self, who, project):
        if allowed := self.has(who, "owner", project) and project is not self.default:
            self.projects.remove(project)
        return allowed

    def set_role(self, who, whom, role):
        if allowed := self.has(who, "admin") and self.may_touch(who, whom) and self.outranks(who, role):
            self.members[whom] = role
        return allowed

    def remove(self, who, whom):
        if allowed := (who == whom or self.has(who, "admin")) and self.may_touch(who, whom):
            del self.members[whom]
            for project in self.projects:
                project.overrides.pop(whom, None)
                project.owner = None if project.owner == whom else project.owner
            for invite in self.invites:
                invite.dead |= whom == invite.invitee
        return allowed

    def transfer(self, who, whom, project=None):
        allowed = self.has(who, "owner", project) and whom in self.members
        if allowed and project is None:
            self.owner, self.members[whom] = whom, "admin"
        elif allowed and whom != (former := project.owner or self.owner):
            project.owner = whom
            project.overrides.pop(whom, None)
            if former != self.owner:
                project.overrides[former] = "admin"
        return allowed

    def override(self, who, whom, project, role):
        """A role of None lifts the override."""
        allowed = self.has(who, "admin") and project in self.projects and whom in self.members
        allowed = allowed and self.role(whom, project) != "owner" and bool(role or whom in project.overrides)
        if allowed:
            self._change_access(whom, project, {whom: role} if role else {})
        return allowed

    def shut_out(self, who, whom, project):
        if allowed := self.has(who, "admin", project) and self.may_touch(who, whom, project):
            self._change_access(whom, project, {} if self.members[whom] == "guest" else {whom: None})
        return allowed

    def invite(self, who, whom, role, project):
        if allowed := self._may_invite(who, role, project) and not self._is_full():
            for earlier in self.invites:
                earlier.dead |= (earlier.invitee, earlier.project) == (whom, project)
            self.invites.append(Invite(who, whom, role, project))
        return allowed

    def accept(self, invite):
        who, project = invite.invitee, invite.project
        if invite.dead:
            return False
        if not invite.used:
            if who not in self.members and self._is_full():
                return False
            invite.used = True
            self.members.setdefault(who, "guest")
            if self.role(who, project) in (None, "guest"):
                (project.overrides if project else self.members)[who] = invite.role
        return self.role(who, project) is not None

    def end_lapsed_invites(self):
        """After every step, and for good."""
        for invite in self.invites:
            invite.dead |= not self._may_invite(invite.sender, invite.role, invite.project)

    def mint(self, who, project, role):
        if allowed := self.has(who, "admin", project) and self.has(who, role, project):
            self.keys.append(Key(project, role))
        return allowed

    def primary_key(self, project):
        if not any(key.primary and key.project is project for key in self.keys):
            self.keys.append(Key(project, "member", primary=True))
        return next(key for key in self.keys if key.primary and key.project is project)

    def rotate(self, who, key):
        return self.has(who, "admin", key.project) and self.has(who, key.role, key.project) and not key.revoked

    def revoke(self, who, key):
        if allowed := self.has(who, "admin", key.project) and not key.revoked:
            key.revoked = True
        return allowed

    def working_secrets(self, key):
        return [] if key.revoked or key.project not in self.projects else key.secrets[-2:]

    def _is_full(self):
        return len(self.members) >= self.most_members

    def _may_invite(self, who, role, project):
        return self.has(who, "admin", project) and self.outranks(who, role, project)

    def _change_access(self, whom, project, override):
        had_access = self.role(whom, project)
        project.overrides.pop(whom, None)
        project.overrides |= override
        if had_access and not self.role(whom, project):
            for invite in self.invites:
                invite.dead |= (invite.invitee, invite.project) == (whom, project)

"""The checks before a use case, in the order that the API promises: credential, visibility, pin, environment, rate."""

from collections.abc import Iterator
from functools import cached_property

from tenantry.access import visibility
from tenantry.access.admission import Access, ProjectAccess
from tenantry.access.callers import Caller, KeyHolder, Operator, Person, not_for_apps
from tenantry.access.credentials.bearer import authenticate, authenticate_forwarded
from tenantry.access.credentials.scim_auth import Directory, authenticate_directory
from tenantry.access.metering import limits
from tenantry.access.requests import RequestContext
from tenantry.access.rights import Action
from tenantry.access.sign_in_policy import BARS
from tenantry.base import ids
from tenantry.base.errors import Code, Refusal, forbidden, unauthorized
from tenantry.base.settings import settings
from tenantry.records.tenancy.orgs import find_org_id, org_at
from tenantry.records.tenancy.projects import find_project_id, no_such_project, project_at


class Gate(RequestContext):
    def caller(self) -> Caller:
        """For a request that acts on no org."""
        self._check_project_header()
        caller = self._caller
        caller.admit(caller.pinned_project if isinstance(caller, KeyHolder) else None)
        return caller

    def person(self) -> Person:
        caller = self.caller()
        if not isinstance(caller, Person):
            raise forbidden("An API key cannot do this. Sign in as a user instead.")
        return caller

    def account_holder(self) -> Person:
        """The person themself. Whoever steals an app's token must not be able to take the account with it."""
        person = self.person_with_own_login("change your account")
        if person.grant:
            raise not_for_apps("change how you sign in or delete your account")
        return person

    def person_with_own_login(self, doing: str) -> Person:
        """For what reaches beyond one org."""
        person = self.person()
        person.require_own_login(doing)
        return person

    def operator(self, action: Action) -> Operator:
        caller = self.caller()
        if not isinstance(caller, Operator):
            raise forbidden("This endpoint requires a root key. Create one with `tenantry admin create-root-key`.")
        if denial := caller.restriction_on(action.value):
            raise denial
        return caller

    def directory(self) -> Directory:
        directory = authenticate_directory(self)
        directory.admit()
        return directory

    def invitee(self) -> Person:
        """A person, with the email that their provider vouches for even if their token does not carry it."""
        self.request.needs_email = True
        return self.person()

    def org(self, id_or_slug: str | None = None) -> Access:
        """The org that is named, or else the current one."""
        access = self._named_org(id_or_slug) if id_or_slug is not None else self._current_org()
        if access is None:
            raise _no_active_org(self._caller)
        if id_or_slug is None:
            self.caller()
        else:
            self._check_project_header()
            self._caller.admit()  # a project key does not act on its project here
        return access

    def org_even_if_barred(self, id_or_slug: str) -> Access:
        """Someone who does not meet an org's sign-in policy can still leave it. `Access.require` refuses them."""
        caller = self._caller
        org_id = find_org_id(self.tx, id_or_slug)
        access = visibility.org_even_if_barred(caller, org_id) if org_id else None
        if access is None or access.bar is None or access.bar.code is Code.LOGIN_REQUIRED:
            return self.org(id_or_slug)
        caller.admit()
        return access

    def orgs(self) -> Iterator[Access]:
        """Every org of the caller, in the order of joining. For a root key, the one that the request names."""
        caller = self.caller()
        return iter([self.org()]) if isinstance(caller, Operator) else visibility.all_orgs(caller)

    def project(self, project_id: str) -> ProjectAccess:
        return self._enter(self._visible_project(project_id))

    def project_for_overrides(self, project_id: str) -> ProjectAccess:
        """An org admin gets in even when narrowed to no access, so that they can lift it."""
        access = self._project_in_org(project_id)
        if access.project_role is None and not access.can(Action.MANAGE_OVERRIDES):
            raise no_such_project(exists=True)
        return self._enter(access)

    def project_in(self, org: str | None, *, project_id: str = "", slug: str | None = None) -> ProjectAccess:
        """A project that must be in this org (None: the current one)."""
        self._expect_project(project_id)
        parent = self._current_org() if org is None else self._named_org(org, or_none_at_all=True)
        if parent is None:
            raise _no_active_org(self._caller)
        if slug is not None:
            project_id = find_project_id(self.tx, parent.org.id, slug) or ""
        access = self._visible_project(project_id)
        if access.org.id != parent.org.id or slug not in (None, access.project.slug):
            raise no_such_project()
        return self._enter(access)

    def project_or_org(self, project_id: str | None) -> Access:
        return self.org() if project_id is None else self.project(project_id)

    def scope_of(self, prefix: ids.ScopedPrefix, scoped_id: str, missing: Refusal) -> Access:
        """The project or org of a key or an invite. One that is foreign gets the answer of one that is `missing`."""
        try:
            if ids.is_scoped_id(prefix, scoped_id):
                scope_id = ids.scope_of(scoped_id)
                return self.project(scope_id) if ids.is_id("prj", scope_id) else self.org(scope_id)
            self.caller()
        except Refusal as refusal:
            if refusal.code.status != 404:
                raise
        raise missing

    def current_scope(self) -> tuple[Caller, Access | None, ProjectAccess | None]:
        """The caller with their current org and project, each None if there is none that they can see."""
        org = self._current_org()
        caller = self.caller()
        if org is None:
            return caller, None, None
        key = org.calling_key
        fallback_id = (key.project_id if key else None) or org.org.default_project_id
        project = self._check_project_header() or visibility.project(caller, fallback_id)
        reached = project and project.role and (key is None or key.environment == project.project.environment)
        return caller, org, project if reached else None

    def forwarded_caller(self, resource: str | None) -> KeyHolder | ProjectAccess:
        """A key, or a person or an agent on their project, whose rate they spend as a key would."""
        self.request.forwarded, self.request.accepts_root_keys, self.request.resource = True, False, resource
        if isinstance(self._caller, KeyHolder):
            return self._caller
        access = self._agents_project() or self._persons_project()
        self.request.count(*limits.project_rates(access.project, access.plan))
        return access

    def _agents_project(self) -> ProjectAccess | None:
        """Like a project key, an agent ignores the project header."""
        caller = self._caller
        if not (isinstance(caller, Person) and caller.grant and caller.grant.binding):
            return None
        try:
            access = visibility.project(caller, caller.grant.binding["project_id"])
        except Refusal as refusal:
            if refusal.code not in BARS:
                raise
            raise unauthorized(refusal.message) from None  # so that its client signs in again
        if access is None or access.project_role is None:
            raise unauthorized("You no longer have access to the project that this app was connected to.")
        return access

    def _persons_project(self) -> ProjectAccess:
        org = self._current_org()
        if org is None:
            raise _no_active_org(self._caller)
        return self._visible_project(self.request.project_header or org.org.default_project_id)

    @cached_property
    def _caller(self) -> Caller:
        self._expect_project(self.request.project_header or "")
        caller = authenticate_forwarded(self) if self.request.forwarded else authenticate(self)
        self.request.require_one_project()
        return caller

    def _check_project_header(self) -> ProjectAccess | None:
        """The project that the header names. A hidden one is refused, even where the path outranks it."""
        caller, project_id = self._caller, self.request.project_header
        if project_id is None or (isinstance(caller, KeyHolder) and caller.pinned_project):
            return None
        return self._visible_project(project_id)

    def _enter(self, access: ProjectAccess) -> ProjectAccess:
        self._check_project_header()
        access.caller.admit(access.project)
        return access

    def _expect_project(self, project_id: str) -> None:
        if ids.is_id("prj", project_id):
            self.tx.expect(project_at(project_id))

    def _project_in_org(self, project_id: str) -> ProjectAccess:
        self._expect_project(project_id)
        caller = self._caller
        if not ids.is_id("prj", project_id):
            raise no_such_project()
        access = visibility.project(caller, project_id)
        if access is None:
            foreign = self.tx.peek(project_at(project_id))  # which may be waiting for the sweep of its org
            raise no_such_project(exists=foreign is not None and self.tx.peek(org_at(foreign.org_id)) is not None)
        return access

    def _visible_project(self, project_id: str) -> ProjectAccess:
        access = self._project_in_org(project_id)
        if access.project_role is None:
            raise no_such_project(exists=True)
        return access

    def _named_org(self, id_or_slug: str, *, or_none_at_all: bool = False) -> Access | None:
        if ids.is_id("org", id_or_slug):
            self.tx.expect(org_at(id_or_slug))
        caller = self._caller
        org_id = find_org_id(self.tx, id_or_slug)
        if org_id and (access := visibility.org(caller, org_id)):
            return access
        if or_none_at_all and next(visibility.all_orgs(caller), None) is None:
            return None
        raise Refusal(Code.ORG_NOT_FOUND, "Organization not found. Check its ID or slug, and that you are a member.")

    def _current_org(self) -> Access | None:
        if named := self._check_project_header():
            return visibility.org(self._caller, named.org.id)
        if self.request.org_header and not isinstance(self._caller, KeyHolder):
            return self._named_org(self.request.org_header)
        # If it bars them, moving on to the next would make a request act on an org that it did not mean.
        first = next(visibility.all_orgs(self._caller), None)
        return first and visibility.org(self._caller, first.org.id)


def _no_active_org(caller: Caller) -> Refusal:
    if isinstance(caller, Operator):
        return Refusal(
            Code.NO_ACTIVE_ORG,
            "A root key does not belong to an organization. Specify one in the x-tenantry-org header.",
        )
    ways_in = (
        "Create an organization, or ask an admin to invite you to theirs"
        if settings().open_signup
        else "To join one, ask its admin for an invite"
    )
    return Refusal(Code.NO_ACTIVE_ORG, f"You do not belong to any organization. {ways_in}.")
